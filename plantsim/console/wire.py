"""Numbers and answers as they go to the browser."""

from typing import Any

import numpy as np
from fastapi import Response
from numpy.typing import NDArray
from pydantic_core import to_json

Json = dict[str, Any]


def answer(data: object) -> Response:
    """NaN and infinity become null. The encoder is compiled, so the plant's thread waits little."""
    return Response(to_json(data, inf_nan_mode="null"), media_type="application/json")


def rounded(values: NDArray[Any], digits: int = 4) -> Any:
    return np.round(values.astype(float), digits).tolist()
