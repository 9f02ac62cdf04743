"""Results as a MATLAB workspace."""

import io
from typing import Any

import numpy as np

#: Their keys are users' names, which need not be valid field names, so they become struct arrays.
_BY_NAME = {"zones", "utility_loads", "shifts", "lean_pinches", "agent_flows", "paths", "outlets"}


def _value(value: Any, key: str = "") -> Any:
    if isinstance(value, dict) and key in _BY_NAME:
        value = [
            {"name": name} | (item if isinstance(item, dict) else {"value": item})
            for name, item in value.items()
        ]
    if isinstance(value, dict):
        return {name: _value(item, name) for name, item in value.items()}
    if not isinstance(value, list):
        return np.zeros((0, 0)) if value is None else float(value) if type(value) is int else value
    if all(item is None or type(item) in (int, float) for item in value):
        return np.array(value, dtype=np.float64).reshape(-1, 1)
    if all(isinstance(item, dict) for item in value):
        names = list({name: None for item in value for name in item})
        records = np.empty((len(value), 1), dtype=[(name, object) for name in names])
        for k, item in enumerate(value):
            for name in names:
                records[name][k, 0] = _value(item.get(name), name)
        return records
    cells = np.empty((len(value), 1), dtype=object)
    for k, item in enumerate(value):
        cells[k, 0] = _value(item)
    return cells


def mat_bytes(data: dict[str, Any]) -> bytes:
    """One variable for each key. Lists of numbers are columns, and lists of records structs."""
    from scipy.io import savemat

    content = io.BytesIO()
    savemat(content, _value(data), do_compression=True, long_field_names=True)
    return content.getvalue()
