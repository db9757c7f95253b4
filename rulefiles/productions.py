"""What follows a sort's `::=`: its alternatives, and the marks on each."""

from collections.abc import Iterator

from rulefiles.layout import Block, Piece, suggestion
from rulefiles.trees import Production, Sort

_MARKS = (
    *("left", "right", "runtime", "tight", "flat", "trailing"),
    *("join", "meet", "monotone", "print", "otherwise"),
)


def layers(block: Block, sort: Sort) -> list[list[Piece]]:
    """What follows `::=`; before it, if it starts with `...`, what it adds to."""
    lines = block.lines
    at = next((at for at, each in enumerate(lines[:2]) if "::=" in each.text), None)
    if at is None:
        raise lines[0].error(f"expected `::=` and the productions of {sort.name}")
    body = [lines[at].after(lines[at].text.index("::=") + 3), *lines[at + 1 :]]
    if not body[0].text.startswith(("...", "…")):
        return [body]
    if sort.kind == "environment" or not block.replaced or block.replaced.keyword != sort.kind:
        raise body[0].error("`...` stands for an inherited syntax, subset or context of this root")
    if (rest := undotted(body[0])).text[:1] not in ("", "|"):
        raise rest.error("expected `|` after `...`")
    return [*layers(block.replaced, sort), body]


def undotted(line: Piece) -> Piece:
    return line.after(1 if line.text[0] == "…" else 3)


def alternatives(body: list[Piece]) -> Iterator[tuple[int, list[Piece]]]:
    level, words, last = 0, list[Piece](), body[0]
    for number, line in enumerate(body):
        for at, word in enumerate(line.split()):
            tighter = word.text == ">" and at == 0 and number > 0
            if word.text != "|" and not tighter:
                words.append(word)
                continue
            if words:
                yield level, words
            elif last is not body[0]:
                raise word.error('a production is missing here; for a bar itself, write "|"')
            level, words, last = level + (tighter and bool(words)), [], word
    if not words:
        raise last.error("a production is missing after this")
    yield level, words


def add_marks(made: Production, notes: list[list[Piece]]) -> Piece | None:
    """Each note is a mark and the words after it. Gives the name that follows `@via`, if any."""
    via = None
    for mark, *rest in notes:
        if mark.text == "@bind":
            _bind(made, mark, rest)
        elif mark.text == "@define":
            made.defines = _defined(made, mark, rest)
        elif mark.text == "@via":
            if len(rest) != 1 or len(made.operands) != 1:
                raise mark.error("expected one operand and one function, as in: { a } @via f")
            via = rest[0]
        elif mark.text[1:] not in _MARKS:
            options = [f"@{each}" for each in (*_MARKS, "bind", "define", "via")]
            raise mark.error(f"there is no mark {mark.text}{suggestion(mark.text, options)}")
        elif rest:
            raise rest[0].error(f"expected `|` or the end of the line after {mark.text}")
        made.marks |= {mark.text[1:]}
    return via


def refuse_misshapen(sort: Sort, made: Production, start: Piece) -> None:
    if any(other.words == made.words for other in sort.productions):
        raise start.error(f"{sort.name} has this production twice")
    if "flat" in made.marks and sum(e.separator is not None for e in made.operands) != 1:
        raise start.error("@flat is for a form with one sequence, as in: { a , ... }")
    kinds = {each.sort.kind for each in made.operands if each.separator is None}
    if sort.kind == "environment" and not kinds & {"names", "numbers"}:
        raise start.error("an entry needs a name to be its key, as in `x : t`")
    if "otherwise" in made.marks and not (made.included and made.included.kind == "syntax"):
        raise start.error("@otherwise is for a sort that is a production by itself")
    shape = [(each.sort.kind == "names", each.separator is None) for each in made.operands]
    if "monotone" in made.marks and shape != [(True, True), (False, False)]:
        raise start.error("@monotone is for a name and a sequence, as in: < a q ... >")
    if made.included and made.included.kind not in ("names", "numbers", "syntax"):
        other = made.included
        raise start.error(f"the {other.kind} {other.name} cannot be a production by itself")


def _bind(made: Production, mark: Piece, words: list[Piece]) -> None:
    words = [part for each in words for part in each.split("[^,]+")]
    texts, names = [each.text for each in words], [each.name for each in made.operands]
    if "in" not in texts[1:-1]:
        raise mark.error("expected names, `in` and operands, as in: @bind x in e")
    for word in (each for each in words if each.text != "in"):
        if (times := names.count(word.text)) != 1:
            problem = "is there twice; number them" if times else "is no operand"
            raise word.error(f"in `{made}`, {word.text} {problem}")
    cut = texts.index("in")
    over = tuple(names.index(each) for each in texts[cut + 1 :] if each != "in")
    for word in words[:cut]:
        at = names.index(word.text)
        if made.operands[at].sort.kind != "names" or at in over:
            raise word.error(f"only a name can be bound, in other operands; {word.text} cannot")
        made.binds[at] = tuple(dict.fromkeys((*made.binds.get(at, ()), *over)))


def _defined(form: Production, mark: Piece, words: list[Piece]) -> tuple[int, int]:
    names, texts = [each.name for each in form.operands], [each.text for each in words]
    if len(texts) == 3 and texts[1] == "=" and {texts[0], texts[2]} <= set(names):
        name, meaning = names.index(texts[0]), names.index(texts[2])
        single = all(form.operands[at].separator is None for at in (name, meaning))
        if single and name != meaning and meaning < min(form.binds.get(name, (0,))):
            return name, meaning
    problem = "expected a name that is bound, and an operand that comes before its scope"
    raise mark.error(f"{problem}, as in: type k = t in e   @bind k in e   @define k = t")
