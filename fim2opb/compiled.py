"""The C++ extension, which an install without a compiler lacks."""

try:
    from fim2opb import _native as native
except ImportError:
    AVAILABLE = False
else:
    AVAILABLE = True

__all__ = ["AVAILABLE", "native"]
