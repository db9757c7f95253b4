"""The `spelling` and `latex` declarations."""

import re
from collections.abc import Iterable

from calculi.shared.symbols import MATH
from rulefiles.grammar import Grammar
from rulefiles.layout import Block, suggestion
from rulefiles.printing import SPELLINGS, TYPESET


def read_spellings(
    grammar: Grammar, blocks: Iterable[Block]
) -> tuple[list[tuple[str, str]], dict[str, str]]:
    """Each other spelling with its terminal, and how each root or terminal is typeset."""
    forms = (*grammar.productions, *grammar.relations)
    terminals = [word for each in forms for word in each.words if isinstance(word, str)]
    spellings, symbols = list(SPELLINGS), dict(TYPESET)
    commands = {command: symbol for symbol, command in reversed(MATH.items())}
    commands |= {command: symbol for symbol, command in MATH.items() if symbol in "ΣΠ"}  # not ∑, ∏
    for block in blocks:
        for line in block.lines:
            word, *others = line.split()
            text = word.text.strip('"') or word.text
            known = [*terminals, *(each for _, each in SPELLINGS)]
            known += grammar.roots if block.keyword == "latex" else ()
            if text not in known:
                raise word.error(f"{text} is no terminal of this file{suggestion(text, known)}")
            if not others:
                raise word.error(f"expected what may stand for {text} after it")
            if block.keyword == "spelling":
                if taken := next((each for each in others if each.text in terminals), None):
                    raise taken.error(f"{taken.text} is a terminal in its own right")
                spellings[:0] = [(each.text, text) for each in others]
                continue
            for part in (part for each in others for part in each.split(r"\\[A-Za-z]+|.")):
                if part.text[1:] and part.text not in commands:
                    hint = suggestion(part.text, list(commands))
                    raise part.error(f"{part.text} is no symbol that can be typeset{hint}")
            hinted = line.after(len(word.text)).text
            symbols[text] = re.sub(r"(\\[A-Za-z]+) ?", lambda m: commands[m[1]], hinted)
    return spellings, symbols
