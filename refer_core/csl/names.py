"""The element `<names>`: lists of names, their labels, and what stands in for them."""

from collections.abc import Callable, Mapping, Sequence

from refer_core.csl.context import Context, Environment, NameList, Position, Renderer
from refer_core.csl.formatting import Formatting
from refer_core.csl.output import Kind, Marked, Output, joined, plain_text, with_tags_read
from refer_core.csl.styles import Element, whole_number
from refer_core.csl.variables import compile_condition
from refer_core.regexes import lazy_regex
from refer_core.works.name_parts import Name, gap_after, initials

#: In a sort key, these end a part of a name and a whole name. Both sort before any letter.
END_OF_PART, END_OF_NAME = "\x02", "\x01"
_ARTICLE = lazy_regex(r"(?i)\A(?:an?|the) ")


class NameListWriter:
    """Writes names as the `<name>` and `<et-al>` of one `<names>` ask."""

    def __init__(self, names: Element, environment: Environment) -> None:
        name = names.find("name") or Element("name", {})
        et_al = names.find("et-al") or Element("et-al", {})
        inherited, locale = environment.options, environment.locale
        self._options = {
            **inherited,
            "form": inherited.get("name-form", "long"),
            "delimiter": inherited.get("name-delimiter", ", "),
            **name.attributes,
        }
        #: Whether it gives the number of names, and not the names.
        self.counts = self._options["form"] == "count"
        self._formatting = Formatting(name.attributes)
        #: Chinese styles have an empty `<institution/>`, so that a body's name keeps its case.
        self._sets_bodies_apart = names.find("institution") is not None
        self._person_writer = _PersonWriter(name, self._options, environment)
        self._et_al = locale.term(et_al.get("term", "et-al"))
        self._et_al_formatting = Formatting(et_al.attributes)
        conjunctions = {"text": locale.term("and"), "symbol": "&"}
        self._and = conjunctions.get(self._options.get("and", ""), "")
        self._word_for_and = conjunctions["text"]
        self._first_limits = _et_al_limits(self._options, "et-al")
        self._later_limits = _et_al_limits(self._options, "et-al-subsequent")
        self._uses_last = self._options.get("et-al-use-last")
        self._rules = environment.rules
        if self._rules.max_authors:
            most, shown = self._rules.max_authors
            self._first_limits, self._uses_last = (most + 1, shown), "false"

    def shown(self, persons: Sequence[Name], context: Context) -> int:
        """How many of `persons` are named before any "et al."."""
        if context.sorting:
            least, kept = _et_al_limits({**self._options, **context.sorting}, "et-al")
        elif context.cite and context.cite.position is not Position.FIRST:
            least, kept = self._later_limits
        else:
            least, kept = self._first_limits
        named = len(persons) - (len(persons) > 1 and persons[-1].is_others)
        if not least or len(persons) < least:
            return named
        return min(max(kept, context.reference.names_shown), named)

    def write(self, persons: Sequence[Name], context: Context) -> Output:
        """The names, with their delimiters and any "et al."."""
        shown = self.shown(persons, context)
        use_last = (context.sorting or {}).get("et-al-use-last", self._uses_last)
        uses_last = use_last == "true" and 0 < shown <= len(persons) - 2
        uses_last = uses_last and not persons[-1].is_others
        named = [*persons[:shown], *(persons[-1:] if uses_last else ())]
        if context.sorting is not None:
            return "".join([self._person_writer.sort_key(x) + END_OF_NAME for x in named])
        context.name_lists += (NameList(persons, shown, self._person_writer.has_initials),)
        names = [self._render_name(person, number, context) for number, person in enumerate(named)]
        if not names:
            return ""
        is_cut = shown < len(persons)
        if context.author_names is None and "subsequent-author-substitute" in self._options:
            # Behind one "et al." there may be other people, for whom a dash would be wrong.
            hidden = [person.surname for person in persons[shown:]]
            context.author_names = [*map(plain_text, names), *hidden]
            if (dash := self._replace_repeated(names, context)) is not None:
                return dash
        delimiter = self._options["delimiter"]
        output: Output
        if uses_last:
            output = joined([joined(names[:-1], delimiter), f"{delimiter}… ", names[-1]])
        elif is_cut:
            output = joined([joined(names, delimiter), self._with_et_al(named, context)])
        elif len(names) > 1 and self._and:
            word = self._word_for_and if context.spells_out_and else self._and
            conjunction = self._spaced_conjunction(word, named)
            output = joined([joined(names[:-1], delimiter), conjunction, names[-1]])
        else:
            output = joined(names, delimiter)
        return output

    def _render_name(self, person: Name, number: int, context: Context) -> Output:
        level = context.reference.given_names.get(person, 0) if context.cite else 0
        if person.corporate and context.cite and context.cite.body_names:
            person = person._replace(
                family=dict(context.cite.body_names).get(person.family, person.family)
            )
        if person.corporate and self._sets_bodies_apart:
            return Marked(Kind.NAME, person, _family_name(person))
        name = self._person_writer.write(person, self._is_inverted(person, number), level, context)
        return Marked(Kind.NAME, person, self._formatting.apply(name, context))

    def _is_inverted(self, person: Name, number: int) -> bool:
        order = self._options.get("name-as-sort-order")
        return (order == "all" or (order == "first" and not number)) and not person.corporate

    def _has_delimiter(self, option: str, before: Sequence[Name]) -> bool:
        """Whether the delimiter follows the names `before` an "and" or an "et al."."""
        rule = self._options.get(option)
        if rule == "after-inverted-name":
            return self._is_inverted(before[-1], len(before) - 1)
        return rule == "always" or (rule != "never" and len(before) > 1)

    def _spaced_conjunction(self, word: str, named: Sequence[Name]) -> str:
        """The "and" before the last name, with its spaces and any delimiter."""
        if _is_unspaced(word):
            return word
        space = " " if word == word.strip() else ""
        has_delimiter = self._has_delimiter("delimiter-precedes-last", named[:-1])
        if len(named) == 2 and all(person.corporate for person in named):
            has_delimiter = has_delimiter and self._rules.comma_between_bodies
        return (self._options["delimiter"] if has_delimiter else space) + word + space

    def _with_et_al(self, named: Sequence[Name], context: Context) -> Output:
        if not self._et_al:
            return ""
        gap = "" if _is_unspaced(self._et_al) else " "
        if self._has_delimiter("delimiter-precedes-et-al", named):
            gap = self._options["delimiter"]
        return joined([gap, self._et_al_formatting.apply(self._et_al, context)])

    def _replace_repeated(self, names: list[Output], context: Context) -> str | None:
        """Put the style's dash for names that the last entry had. If one is for all, return it."""
        dash = self._options["subsequent-author-substitute"]
        rule = self._options.get("subsequent-author-substitute-rule", "complete-all")
        these, previous = context.author_names or (), context.previous_names
        if rule.startswith("partial"):
            pairs = enumerate(zip(these, previous, strict=False))
            same = next((n for n, (x, y) in pairs if x != y), min(len(these), len(previous)))
            same = min(same, 1 if rule == "partial-first" else len(names))
            names[:same] = [dash] * same
        elif these == previous:
            if rule != "complete-each":
                return dash
            names[:] = [dash] * len(names)
        return None


def _is_unspaced(term: str) -> bool:
    """Whether a term is in Chinese or Japanese, which put no spaces round "and"."""
    return "\u3000" <= term[:1] <= "\u9fff" or "\uff00" <= term[:1] <= "\uffef"


def _et_al_limits(options: Mapping[str, str], start: str) -> tuple[int, int]:
    """How many names make a list too long, and how many are then kept."""
    least, kept = (
        options.get(f"{start}-{end}", options.get(f"et-al-{end}", ""))
        for end in ("min", "use-first")
    )
    return (whole_number(least), whole_number(kept)) if kept else (0, 0)


class _PersonWriter:
    """Writes one name, with its parts in the order that the style and its script call for."""

    def __init__(self, name: Element, options: Mapping[str, str], environment: Environment) -> None:
        #: The languages of the works whose names have the family name first, even in our letters.
        self._family_first = ("ja", "zh") if environment.has_several_layouts else ()
        parts = {part.get("name"): part.attributes for part in name.find_all("name-part")}
        self._given = Formatting(parts.get("given", {}))
        self._family = Formatting(parts.get("family", {}))
        self._is_short = options["form"] == "short"
        self._mark = options.get("initialize-with")
        self.has_initials = self._mark is not None and options.get("initialize") != "false"
        self._keeps_hyphens = options.get("initialize-with-hyphen") != "false"
        self._separator = options.get("sort-separator", ", ")
        self._demotion = options.get("demote-non-dropping-particle", "display-and-sort")

    def write(self, person: Name, is_inverted: bool, level: int, context: Context) -> Output:
        """A name. At `level` 1 it shows its given names as the style has them, and at 2, whole."""
        is_short = (self._is_short and not level) or person.corporate
        family = self._family.without_affixes(_family_name(person), context)
        surname = family
        kept: Output = ""
        if particle := person.non_dropping_particle:
            kept = self._family.without_affixes(particle.rstrip(), context)
            surname = joined([kept, gap_after(particle), family])
        if is_short:
            return _with_affixes(surname, self._family)
        names = self._render_given_names(person, level)
        given = self._given.without_affixes(names.rstrip() if is_inverted else names, context)
        is_fixed = person.static_ordering or context.item.stated_language in self._family_first
        if person.is_east_asian or is_fixed:
            gap = "" if person.is_east_asian else " "
            return joined(
                [_with_affixes(surname, self._family), _with_affixes(given, self._given)], gap
            )
        dropped = self._given.without_affixes(person.particle, context)
        suffix = person.suffix
        if self._mark is not None and "." not in self._mark:
            suffix = suffix.replace(".", "")  # `Jr` goes with initials that have no stops.
        if not is_inverted:
            suffix = suffix and (", " if person.comma_suffix else " ") + suffix
            rest = surname
            if person.particle or suffix:
                rest = joined([dropped, gap_after(person.particle), surname, suffix])
            gap = "" if (self._given.suffix or plain_text(given))[-1:].isspace() else " "
            return joined(
                [_with_affixes(given, self._given), _with_affixes(rest, self._family)], gap
            )
        after_given = dropped
        if self._demotion == "display-and-sort":
            surname, after_given = (
                family,
                joined([dropped, kept], gap_after(person.particle)),
            )
        given = _with_affixes(joined([given, after_given], " "), self._given)
        return joined([_with_affixes(surname, self._family), given, suffix], self._separator)

    def sort_key(self, person: Name) -> str:
        """The parts of a name, in the order in which they decide its place."""
        if person.corporate:
            return _ARTICLE.sub("", person.family)
        if self._demotion == "never":
            parts = [person.surname, person.particle]
        else:
            parts = [person.family, f"{person.particle} {person.non_dropping_particle}"]
        parts[0] = parts[0].replace("-", "")  # Letter by letter: Villafranca, Villa-Real.
        if self._is_short:
            parts[1] = person.non_dropping_particle
        else:
            parts += [self._render_given_names(person, 0), person.suffix]
        return END_OF_PART.join(parts).rstrip(f" {END_OF_PART}")

    def _render_given_names(self, person: Name, level: int) -> str:
        if self._mark is None or person.is_east_asian:
            return person.given
        shortens = self.has_initials and level < 2
        return initials(
            person.given, self._mark, shortens=shortens, keeps_hyphens=self._keeps_hyphens
        )


def _with_affixes(output: Output, formatting: Formatting) -> Output:
    if output and (formatting.prefix or formatting.suffix):
        return joined([formatting.prefix, output, formatting.suffix])
    return output


_COMBINED = {"editor": "editortranslator"}


class NamesRenderer:
    """A compiled `<names>`."""

    def __init__(
        self,
        element: Element,
        environment: Environment,
        compile_element: Callable[[Element], Renderer],
    ) -> None:
        self._roles = element.get("variable").split()
        self._environment = environment
        self._formatting = Formatting(element.attributes)
        self._delimiter = element.get("delimiter", environment.options.get("names-delimiter", ""))
        self._writer = NameListWriter(element, environment)
        self._label = element.find("label")
        self._label_formatting = Formatting(
            self._label.attributes if self._label else {}, is_label=True
        )
        order = [child.name for child in element.children if child.name in ("label", "name")]
        self._has_label_first = order[:2] == ["label", "name"]
        substitute = element.find("substitute")
        choices = substitute.children if substitute else ()
        self._substitutes = _first_of(
            [_with_inherited_children(x, element) for x in choices], compile_element
        )

    def __call__(self, context: Context, outputs: list[Output]) -> None:
        """Render the names, or the first substitute that has any output."""
        is_author = not (context.author or context.is_substituting)
        context.variables_called += 1
        present = context.item.variables
        roles = [x for x in self._roles if x in present and x not in context.substituted]
        output = self._render_roles(roles, context) if roles else self._render_substitute(context)
        if not output:
            return
        if is_author:
            context.author = self._formatting.in_fonts(output)
            if context.hides_author:
                return
            output = Marked(Kind.AUTHOR, None, output)
        outputs.append(self._formatting.apply(output, context))

    def _render_roles(self, roles: list[str], context: Context) -> Output:
        lists = {role: persons for role in roles if (persons := context.item.persons(role))}
        for role in lists:
            context.found(role)
        if "editor" in lists and lists["editor"] == lists.get("translator") and self._can_combine():
            del lists["translator"]
            lists = {_COMBINED.get(role, role): persons for role, persons in lists.items()}
        if self._writer.counts:
            count = sum(self._writer.shown(persons, context) for persons in lists.values())
            return str(count) if count else ""
        labelled = (
            self._render_with_label(role, persons, context) for role, persons in lists.items()
        )
        return joined(labelled, self._delimiter)

    def _can_combine(self) -> bool:
        """Whether the locale has a label for someone who is both the editor and the translator."""
        form = self._label.get("form") if self._label else "long"
        return bool(self._environment.locale.term("editortranslator", form))

    def _render_with_label(self, role: str, persons: Sequence[Name], context: Context) -> Output:
        names = self._writer.write(persons, context)
        if not self._label or context.sorting is not None:
            return names
        plural = self._label.get("plural")
        is_plural = plural == "always" or (plural != "never" and len(persons) > 1)
        term = self._environment.locale.term(role, self._label.get("form"), plural=is_plural)
        label = self._label_formatting.apply(term, context)
        return joined([label, names] if self._has_label_first else [names, label])

    def _render_substitute(self, context: Context) -> Output:
        was_substituting, context.is_substituting = context.is_substituting, True
        outputs: list[Output] = []
        self._substitutes(context, outputs)
        context.variables_found += any(outputs)
        context.is_substituting = was_substituting
        output = joined(outputs)
        if output and context.author_names is None:
            context.author_names = [plain_text(output)]
            if context.author_names == context.previous_names:
                return self._environment.options["subsequent-author-substitute"]
        return output


def _first_of(
    elements: Sequence[Element], compile_element: Callable[[Element], Renderer]
) -> Renderer:
    """The first of `elements` that has any output. Those in a `<choose>` are tried singly too."""

    def compile_choice(choose: Element) -> Renderer:
        branches = [
            (compile_condition(branch), _first_of(branch.children, compile_element))
            for branch in choose.children
        ]

        def render_branch(context: Context, outputs: list[Output]) -> None:
            if chosen := next((render for holds, render in branches if holds(context)), None):
                chosen(context, outputs)

        return render_branch

    renderers = [compile_choice(x) if x.name == "choose" else compile_element(x) for x in elements]

    def render_first(context: Context, outputs: list[Output]) -> None:
        for render in renderers:
            if not any(outputs):
                render(context, outputs)

    return render_first


def _with_inherited_children(substitute: Element, parent: Element) -> Element:
    """A copy of `substitute`, in which a `<names>` with no children has those of `parent`."""
    made = Element(substitute.name, substitute.attributes, substitute.line)
    if substitute.name != "names":
        made.children = [_with_inherited_children(child, parent) for child in substitute.children]
    else:
        inherited = [child for child in parent.children if child.name != "substitute"]
        made.children = substitute.children or inherited
    return made


def _family_name(person: Name) -> Output:
    """The family name, in which Zotero allows a body the tags of a title."""
    return with_tags_read(person.family) if "<" in person.family else person.family
