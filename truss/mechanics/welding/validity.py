"""The reasons why the tables may not cover a joint. Each is one bit, so that a joint can have several."""

BEARING, NOT_TUBES, ACUTE, CROWDED, TOO_WIDE, TOO_NARROW, WALLS, NO_GAP, STOCKY, STEP = (1 << bit for bit in range(10))

REASONS = {
    BEARING: "it is a bearing",
    NOT_TUBES: "its members are not all round, or all square, tubes of steel up to S460",
    ACUTE: "a brace meets the chord at under 30°",
    CROWDED: "it has too many braces, or has them in planes that the tables do not give",
    STEP: "the chord changes its outer size there, which needs a plate",
    TOO_WIDE: "a brace is wider than the chord",
    TOO_NARROW: "a brace is too narrow for the chord",
    WALLS: "a wall is too thin or too thick for the tables",
    NO_GAP: "no eccentricity in the allowed range gives its braces a proper gap or overlap",
    STOCKY: "a member is less than 6 times as long as it is wide, so its secondary moments count",
}


def reason_for(flags: int) -> str | None:
    return next((reason for flag, reason in REASONS.items() if flags & flag), None)
