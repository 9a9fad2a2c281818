"""`irforge doctor`."""

import textwrap

from irforge.cli.reporting import Report


def doctor() -> Report:
    """Check this machine's set-up. Paste what it prints into a bug report.

    \b
    Example:
      irforge doctor
    """
    from irforge.doctor import checks

    found, lines = checks(), []
    width = max(len(each.name) for each in found) + 2
    for each in found:
        wrapped = textwrap.wrap(each.found, 100 - width)
        wrapped += textwrap.wrap(
            each.advice, 100 - width, initial_indent="! ", subsequent_indent="  "
        )
        lines += [
            each.name.ljust(width) + wrapped[0],
            *(" " * width + line for line in wrapped[1:]),
        ]
    return Report({"checks": found}, lines)
