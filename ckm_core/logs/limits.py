"""The largest log that is read. Each is far above a real flight."""

MAX_ROWS = 2_000_000  # 55 hours at 10 rows a second
MAX_FIELDS = 50_000_000
MAX_BYTES = 500_000_000


def check_limit(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise ValueError(
            f"It has more than {limit:,} {what}, which is the limit. Leave out the rows and "
            "columns that you do not need, or split the area into parts."
        )
