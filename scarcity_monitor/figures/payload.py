"""Records that travel from a cell to the press inside an HTML attribute.

Base 64 passes through Markdown, pandoc and Quarto untouched, whatever text the record holds.
"""

import base64
import json
from typing import Any

# Set while the press runs the chapters. Without it, exhibits draw themselves for a preview.
PRESS_VARIABLE = "SCARCITY_MONITOR_PRESS"


def pack(record: dict[str, Any]) -> str:
    return base64.b64encode(json.dumps(record, allow_nan=False).encode()).decode()


def unpack(packed: str) -> dict[str, Any]:
    return json.loads(base64.b64decode(packed))
