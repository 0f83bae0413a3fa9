<?xml version="1.0" encoding="UTF-8"?>
<!--
  By default each process of Fast DDS tells each other one every 3 s that it is still there, which
  is more than a decided fleet's own messages. This does it every 12 s, and more often at the start.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="sparing" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseDuration><sec>50</sec></leaseDuration>
          <leaseAnnouncement><sec>12</sec></leaseAnnouncement>
          <initialAnnouncements>
            <count>12</count>
            <period><sec>0</sec><nanosec>500000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
