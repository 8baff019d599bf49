"""The element `<date>`."""

from collections.abc import Collection, Mapping, Sequence

from refer_core.csl.context import Context, Environment
from refer_core.csl.formatting import Formatting
from refer_core.csl.output import Kind, Marked, Output, joined
from refer_core.csl.styles import Element, Locale
from refer_core.csl.variables import hyphen_before_year_suffix, implied_year_suffix
from refer_core.works.date_parts import FIRST_SEASON, Date, season_number

#: From the largest to the smallest.
PART_NAMES = ("year", "month", "day")
#: Added to a year in a sort key, so that one before the common era is not negative.
_YEAR_OFFSET = 100_000


def date_key(date: Date, parts: Collection[str] = PART_NAMES) -> str:
    """The text by which the chosen parts of a date sort. A season counts for nothing."""
    if not date.year:
        return date.words if "year" in parts else ""
    ends = [date[:3]] if date.end is None else [date[:3], date.end if date.end[0] else (9999, 0, 0)]
    keys = []
    for end in ends:
        year, month, day = (x if y in parts else 0 for x, y in zip(end, PART_NAMES, strict=True))
        keys.append(f"{year + _YEAR_OFFSET:06}{month:02}{day:02} ")
    return "".join(keys)


class _Part:
    """A `<date-part>`."""

    def __init__(self, attributes: Mapping[str, str], locale: Locale) -> None:
        self.name = attributes["name"]
        self.formatting = Formatting(attributes)
        self.range_delimiter = attributes.get("range-delimiter", "–")
        self._form = attributes.get("form", "")
        self._locale = locale

    def text(self, date: Date) -> str:
        """This part of `date`, or "" if it has none."""
        if self.name == "year":
            return self._year_text(date.year) if date.year else ""
        if self.name == "month":
            return self._month_text(date) if date.month or date.words else ""
        return self._day_text(date) if date.day else ""

    def _year_text(self, year: int) -> str:
        if self._form == "short":
            return f"{abs(year) % 100:02}"
        era = "bc" if year < 0 else "ad" if year < 1000 else ""
        return f"{abs(year)}{era and self._locale.term(era)}"

    def _month_text(self, date: Date) -> str:
        if not date.month:
            season = season_number(date.words) - FIRST_SEASON + 1
            return self._locale.term(f"season-{season:02}", self._form) or date.words
        if self._form.startswith("numeric"):
            return str(date.month) if self._form == "numeric" else f"{date.month:02}"
        return self._locale.term(f"month-{date.month:02}", self._form)

    def _day_text(self, date: Date) -> str:
        locale = self._locale
        if self._form == "ordinal" and (date.day == 1 or not locale.has_ordinal_for_day_one_only):
            return locale.ordinal(date.day, locale.gender_of(f"month-{date.month:02}"))
        return f"{date.day:02}" if self._form == "numeric-leading-zeros" else str(date.day)


class DateRenderer:
    """A compiled `<date>`."""

    def __init__(self, element: Element, environment: Environment) -> None:
        self._variable = element.get("variable")
        self._environment = environment
        parts = _parts_of(element)
        self._delimiter = element.get("delimiter")
        self._formatting = Formatting(element.attributes)
        self._locales_formatting = Formatting({})
        if localized := environment.locale.date_formats.get(element.get("form")):
            wanted = element.get("date-parts", "year-month-day").split("-")
            changes = {part["name"]: _without_affixes(part) for part in parts}
            parts = [x | changes.get(x["name"], {}) for x in _parts_of(localized)]
            parts = [part for part in parts if part["name"] in wanted]
            self._delimiter = localized.get("delimiter")
            self._locales_formatting = Formatting(_without_affixes(localized.attributes))
        self._parts = [_Part(part, environment.locale) for part in parts]
        self._part_names = [part.name for part in self._parts]

    def __call__(self, context: Context, outputs: list[Output]) -> None:
        """Render the date."""
        date = context.item.dates.get(self._variable)
        if not (context.wants(self._variable) and date):
            return
        if context.is_for_comparing and self._variable == "accessed":
            return  # A reader could not find a work in the list by that.
        output: Output
        if context.sorting is not None:
            output = date_key(date, self._part_names)
        elif not date.year:
            output = self._mark_year(date.words, context) if "year" in self._part_names else ""
        elif date.end is None:
            output = self._render_parts(self._parts, date, context)
        else:
            output = self._render_range(date, context)
        if output:
            context.found(self._variable)
            output = self._locales_formatting.apply(output, context)
            outputs.append(self._formatting.apply(output, context))

    def _render_range(self, start: Date, context: Context) -> Output:
        """The parts that differ are given twice: `3 May–4 June 2011`."""
        end = start.end_date
        differing = [part for part in self._parts if part.text(start) != part.text(end)]
        if not differing:
            return self._render_parts(self._parts, start, context)
        largest = min(differing, key=lambda part: PART_NAMES.index(part.name))
        smaller = PART_NAMES[PART_NAMES.index(largest.name) :]
        positions = [n for n, name in enumerate(self._part_names) if name in smaller]
        first, last = positions[0], positions[-1] + 1
        before = self._render_parts(self._parts[:first], start, context)
        twice = [
            self._render_parts(self._parts[first:last], start, context, has_suffix=False),
            largest.range_delimiter,
            self._render_parts(self._parts[first:last], end, context, has_prefix=False),
        ]
        after = self._render_parts(self._parts[last:], start, context)
        return joined([before, joined(twice), after], self._delimiter)

    def _render_parts(
        self,
        parts: Sequence[_Part],
        date: Date,
        context: Context,
        *,
        has_prefix: bool = True,
        has_suffix: bool = True,
    ) -> Output:
        """Some parts of one date. At the dash of a range, they go without their affix."""
        shown = [(part, text) for part in parts if (text := part.text(date))]
        outputs = []
        for number, (part, text) in enumerate(shown):
            output = self._mark_year(text, context) if part.name == "year" else text
            prefix = part.formatting.prefix if has_prefix or number else ""
            suffix = part.formatting.suffix if has_suffix or number < len(shown) - 1 else ""
            outputs.append(
                joined([prefix, part.formatting.without_affixes(output, context), suffix])
            )
        return joined(outputs, self._delimiter)

    def _mark_year(self, text: str, context: Context) -> Output:
        """The text of a year, tagged, with its suffix if this is the place for that."""
        year = Marked(Kind.YEAR, self._variable, text)
        if self._variable == "accessed":
            return year
        suffix = implied_year_suffix(context, self._environment)
        return joined([year, hyphen_before_year_suffix(context), suffix]) if suffix else year


def _parts_of(date: Element) -> list[dict[str, str]]:
    return [x.attributes for x in date.find_all("date-part") if x.get("name") in PART_NAMES]


def _without_affixes(attributes: Mapping[str, str]) -> dict[str, str]:
    return {name: x for name, x in attributes.items() if name not in ("prefix", "suffix")}
