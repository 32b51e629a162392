"""What a user may have meant by a command line that does not parse."""

import re
from difflib import get_close_matches

# Options that other tools have, and what to use here.
_HABITS = {
    "-i --input --file": "name the input as a plain argument",
    "-o --output --out": "the output goes to standard output; save it with >",
    "--json --tsv --csv --html --pdf": "afreport has --html, --tsv and --json",
    "--fs --rate --hz --sample-rate --sampling-rate": "the sampling frequency is -F",
    "--lead --channel": "did you mean --signal?",
    "--signal --wave": "afsim writes a signal with --ecg; rr2dat and afdetect read one",
    "-v -V --verbose": "notes are always printed; --version gives the version",
}
_EXAMPLES = {
    "afplot": "afplot FILE -o picture.png",
    "afscore": "afdetect -r RECORD | afscore -r RECORD -a atr -",
    "afsim": "afsim -r sim",
    "aftrain": "aftrain -o mine.json -R mine/RECORDS -a atr",
}


def about_option(argument: str, known: list[str]) -> str | None:
    """What is wrong with an argument that is an unknown or ambiguous option."""
    word = argument.partition("=")[0]
    if not re.match("--?[A-Za-z]", word) or word in known:
        return None
    if f"-{word}" in known:
        return f"unknown option {word}; did you mean -{word}?"
    option = word if word[1] == "-" else word[:2]
    meant = [name for name in known if name.startswith(option)]
    if meant:
        return (
            f"{option} could be {' or '.join(meant)}" if meant[1:] and option not in known else None
        )
    names = {name.lstrip("-"): name for name in known}
    near = [option.swapcase()] if option.swapcase() in known else []
    near += [names[name] for name in get_close_matches(option.lstrip("-"), names, 1, 0.7)]
    habit = next((hint for words, hint in _HABITS.items() if option in words.split()), None)
    return f"unknown option {option}; {habit or (f'did you mean {near[0]}?' if near else 'see -h')}"


def about_usage(doc: str) -> str:
    """The message for known options that fit no form of the command."""
    example = _EXAMPLES.get(doc.partition(":")[0])
    hint = f"for example: {example}" if example else "see -h"
    return f"arguments are missing, repeated or in conflict; {hint}"
