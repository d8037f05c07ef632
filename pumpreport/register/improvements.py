"""What makes one evaluation of a test better than another."""

from collections import Counter

from pumpreport.register.fingerprints import Summary

_RANKS = {"fail": 0, "inconclusive": 1}  # a pass, and no verdict at all, are better than both


def gain_of(before: Summary, after: Summary) -> str | None:
    """How a test would improve: its verdicts before and after, or the codes of the departures that would go."""
    if _RANKS.get(after["verdict"], len(_RANKS)) > _RANKS.get(before["verdict"], len(_RANKS)):
        return f"{before['verdict']} → {after['verdict'] or '–'}"
    if "departures" not in before:  # of a damaged record
        return "?"
    removed: Counter[str] = Counter(before["departures"]) - Counter(after["departures"])
    renewed = set(before.get("lapsed", ())) - set(after.get("lapsed", ()))
    return ", ".join(removed) or ("calibration" if renewed else None)


def gain_or_loss(before: Summary, after: Summary) -> str | None:
    """A gain, or the loss of the verdict: a copy without its sheet would take even a pass away."""
    return f"{before['verdict']} → –" if before["verdict"] and not after["verdict"] else gain_of(before, after)
