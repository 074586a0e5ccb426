package confdb

import (
	"strconv"

	"github.com/assertd/assertd/internal/format/header"
)

func checkString(o object) *header.Flaw {
	if has(o, "choices") && has(o, "pattern") {
		return header.Flawf("has choices, so it cannot have a pattern")
	}
	pattern, f := member[string](o, "pattern", "a regular expression")
	if f != nil {
		return f
	}
	if has(o, "pattern") {
		if _, f := header.CheckRegexp(pattern, pattern); f != nil {
			return f.In("pattern")
		}
	}
	return checkChoices(o, func(v any) (string, *header.Flaw) { return as[string](v, "a string") })
}

func checkNumeric(o object, read func(any) (float64, *header.Flaw)) *header.Flaw {
	if has(o, "choices") && (has(o, "min") || has(o, "max")) {
		return header.Flawf("has choices, so it cannot have min or max")
	}
	least, f := read(o["min"])
	if f != nil {
		return f.In("min")
	}
	most, f := read(o["max"])
	if f != nil {
		return f.In("max")
	}
	if has(o, "min") && has(o, "max") && least > most {
		return wrong(most, "at least min").In("max")
	}
	return checkChoices(o, read)
}

func checkChoices[T any](o object, read func(any) (T, *header.Flaw)) *header.Flaw {
	if !has(o, "choices") {
		return nil
	}
	choices, _ := o["choices"].([]any)
	if len(choices) == 0 {
		return wrong(o["choices"], "an array of one or more values").In("choices")
	}
	for i, choice := range choices {
		if _, f := read(choice); f != nil {
			return f.At(i).In("choices")
		}
	}
	return nil
}

func number(v any) (float64, *header.Flaw) { return as[float64](v, "a number") }

// integer judges the digits as the body has them, which is what snapd reads into 64 bits.
func integer(v any) (float64, *header.Flaw) {
	const want = "a whole number within 64 bits"
	n, f := as[float64](v, want)
	if _, err := strconv.ParseInt(strconv.FormatFloat(n, 'f', -1, 64), 10, 64); err != nil {
		return 0, wrong(v, want)
	}
	return n, f
}
