"""Defines the errors that fragchain raises on purpose. Each message is fit to show to a user."""


class FragchainError(ValueError):
    """Catch this to handle both bad options and bad input."""


class UsageError(FragchainError):
    """The options are malformed, contradict each other or cannot apply to this input."""


class DataError(FragchainError):
    """The input is unreadable or wrong. `file` and `line` say where, when that is known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        """Build a message such as "a.paf, line 3: cause". Lines count from 1."""
        self.cause = cause
        self.file = file
        self.line = line
        place = file if line is None else f"{file}, line {line}"
        super().__init__(cause if file is None else f"{place}: {cause}")
