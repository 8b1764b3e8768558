"""The errors that fragchain raises on purpose. Each message is fit to show to a user."""


class FragchainError(ValueError):
    """The base of every error below."""


class UsageError(FragchainError):
    """The options are malformed, contradict each other or cannot apply to this input."""


class DataError(FragchainError):
    """The input is unreadable or wrong. `file` and `line` say where, when that is known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        self.cause = cause
        self.file = file
        self.line = line
        place = file if line is None else f"{file}, line {line}"
        super().__init__(cause if file is None else f"{place}: {cause}")
