"""YAML files that users hand over by mistake: what each is, and what to do."""

from glmm_matching.parsing.value import Value

_BY_KEYS = (
    ({"waypoints"}, "a list of waypoints; give its path as the 'targets' of a scenario"),
    ({"image", "resolution"}, "a Nav2 map; give its path as the 'map' of a scenario"),
    ({"assignment", "certified"}, "a result; give the scenario that it came from"),
    ({"type", "features"}, "GeoJSON; save its points as CSV, with x and y in metres"),
    ({"Visualization Manager"}, "an RViz configuration; give a scenario"),
)


def refuse_other_yaml(document: Value) -> None:
    fields = document.value
    if isinstance(fields, str):
        raise document.error(
            "this is plain text, not YAML with keys; the name of a table must end in .csv"
        )
    if not isinstance(fields, dict) or "robots" in fields:
        return
    for keys, kind in _BY_KEYS:
        if keys <= fields.keys():
            raise document.error(f"this is {kind}")
    if any(isinstance(e.value, dict) and "ros__parameters" in e.value for e in fields.values()):
        raise document.error("this is a file of ROS parameters; give a scenario")
