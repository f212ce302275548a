"""The array type of annotations. A kernel's element type varies with the range of its scores."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
