from glob import glob

from setuptools import find_packages, setup

PACKAGE = "glmm_matching"
FLEET_NODES = ["agent", "matcher", "goal_publisher", "follower", "monitor", "actions"]
SIMULATION_NODES = ["relay", "simulator", "battery", "pads", "watchdog"]
PROGRAMS = [*FLEET_NODES, *SIMULATION_NODES, "nodes"]

setup(
    name=PACKAGE,
    version="0.2.0",
    description="Distributed matching of robots to targets over a slow, lossy radio",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={PACKAGE: ["py.typed", "ros/dds/*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/bin", ["resource/glmm-matching"]),
        (f"share/{PACKAGE}/hook", ["resource/command_path.dsv"]),
        (f"share/{PACKAGE}/config", glob("config/*")),
        (f"share/{PACKAGE}/examples", glob("examples/*.*")),
        (f"share/{PACKAGE}/launch", glob("launch/*.launch.py")),
        (f"share/{PACKAGE}/rviz", glob("rviz/*")),
    ],
    # Those of Humble's Ubuntu: pip must not replace the NumPy that its ROS 2 was compiled against.
    install_requires=["matplotlib>=3.5", "numpy>=1.21", "Pillow>=9", "PyYAML>=5.4", "scipy>=1.8"],
    extras_require={
        # Community builds of ROS 2, for a virtual environment with no ROS 2 sourced.
        "ros": ["ros-rclpy[fastrtps]==9.1.2", "ros-common-interfaces==5.5.1"],
        "ros-jazzy": ["ros-jazzy-rclpy[fastrtps]==7.1.6", "ros-jazzy-common-interfaces==5.3.6"],
        "test": ["pytest"],
        "dev": ["mypy==2.5.0", "pytest", "pytest-xdist", "ruff==0.17.8", "types-PyYAML"],
    },
    entry_points={
        "console_scripts": [
            f"glmm-matching = {PACKAGE}.cli.main:main",
            *(f"{name} = {PACKAGE}.ros.executables:main" for name in PROGRAMS),
        ],
    },
)
