"""A radio for test machines: one channel, on which any pair can be put out of reach."""

import json
import re


class Air:
    """A bridge that joins machines by name. It filters by pair, and may queue or lose packets."""

    def __init__(self, new_machine, names):
        self._hub = hub = new_machine()
        self.machines = {name: new_machine() for name in names}
        hub.ip("link add name air up type bridge mcast_snooping 0")
        for number, (name, machine) in enumerate(self.machines.items(), 1):
            hub.cable(machine, f"to_{name}")
            hub.ip(f"link set dev to_{name} master air")
            machine.ip(f"address add 10.0.0.{number}/24 dev to_{name}")

    def connect(self, pairs, loss=0.0):
        """Let only these pairs reach each other, from now on."""
        ways = ", ".join(f'"to_{a}" . "to_{b}", "to_{b}" . "to_{a}"' for a, b in pairs)
        rules = f"""
            flush ruleset
            table bridge air {{
                chain reach {{
                    type filter hook forward priority 0; policy drop;
                    meta l4proto udp numgen random mod 1000 < {round(1000 * loss)} counter drop
                    {f"iifname . oifname {{ {ways} }} accept" if ways else ""}
                }}
            }}
        """
        self._hub.run("nft", "-f", "-", input=rules)

    @property
    def lost(self):
        """Packets that were lost at random since the last `connect`."""
        return int(re.search(r"packets (\d+)", self._hub.run("nft", "list", "ruleset"))[1])

    def share(self):
        """Send all packets through one queue, for `cap` and `traffic`."""
        self._hub.ip("link add name channel up type ifb")
        for name in self.machines:
            self._tc(f"qdisc add dev to_{name} ingress")
            self._tc(
                f"filter add dev to_{name} parent ffff: u32 match u32 0 0 "
                "action mirred egress redirect dev channel"
            )
        self.cap(1e9)

    def cap(self, bits_a_second):
        """Limit the channel. As in virtual time, a packet may wait for 0.4 s."""
        burst = max(3000, round(bits_a_second / 800))
        limit = f"tbf rate {bits_a_second:.0f}bit burst {burst} latency 400ms"
        self._tc(f"qdisc replace dev channel root handle 1: {limit}")

    def traffic(self):
        """Return the bytes that the channel has carried, and the packets that it has dropped."""
        (queue,) = json.loads(self._tc("-s -j qdisc show dev channel"))
        return queue["bytes"], queue["drops"]

    def _tc(self, words):
        return self._hub.run("tc", *words.split())
