"""One reader for each platform. Its ``read`` gives the origin of each file that it recognises."""

from mclab._marking.export.platforms import (
    blackboard,
    brightspace,
    canvas,
    gradescope,
    moodle,
    teams,
)

# Canvas is last, since its names are the easiest to mistake.
READERS = {
    "moodle": moodle.read,
    "blackboard": blackboard.read,
    "brightspace": brightspace.read,
    "gradescope": gradescope.read,
    "teams": teams.read,
    "canvas": canvas.read,
}
