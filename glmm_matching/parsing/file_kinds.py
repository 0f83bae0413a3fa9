"""Files that are not text tables or YAML, known by their first bytes, and what to do."""

import re

_AS_CSV = "save the table as CSV"
_IN_A_MAP = "if it is a map, give its YAML file as the scenario's 'map'"
_BY_START = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook or an archive; save the sheet as CSV"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "compressed; unpack it first"),
    (rb"%PDF-", f"a PDF document; {_AS_CSV}"),
    (rb"\{\\rtf", "rich text (RTF); save it as plain text"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", f"an image; {_IN_A_MAP}"),
    (rb"P[256]\s+(#.*\n)*\d+\s+\d+\s+(255|65535)\s", f"an image; {_IN_A_MAP}"),
    (rb"\x93NUMPY", "a NumPy array; save it as CSV with numpy.savetxt"),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file; save it as CSV with writematrix"),
    (rb"\x80[\x02-\x05]", f"a Python pickle; {_AS_CSV}"),
    (rb"PAR1\x15|ARROW1\0|\x89HDF", f"a Parquet, Arrow or HDF5 file; {_AS_CSV}"),
    (rb"SQLite format 3|\x89MCAP|#ROSBAG", f"a ROS bag or a database; {_AS_CSV}"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|sdf|launch)", f"XML or HTML; {_AS_CSV}"),
    (rb"version https://git-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'"),
    (rb"version [\d.]+\s+\d+\s+\S+\.map\s", f"a MovingAI scenario; {_AS_CSV}, with x and y"),
)


def kind_of_bytes(data: bytes) -> str | None:
    return next((kind for start, kind in _BY_START if re.match(start, data[:512])), None)
