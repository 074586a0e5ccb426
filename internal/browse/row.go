package browse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Row is one assertion in a list.
type Row struct {
	Type string `json:"type"`
	// Index has the headers that pick this assertion out.
	Index map[string]string `json:"index"`
	// Cells has the text of each of the type's Columns.
	Cells    map[string]string `json:"columns"`
	Standing trust.Standing    `json:"standing"`
}

// The columns that every type ends with.
const (
	SignerColumn   = "signer"
	StandingColumn = "standing"
)

// NamingColumns is how many of the first columns tell rows apart. A narrow screen can do without the others.
const NamingColumns = 3

// column shows one header.
type column struct{ title, header string }

// layouts has the columns of each type, in the order that rows are sorted by. Other types show their index.
var layouts = map[string][]column{
	"account":                {{"username", "username"}, {"id", "account-id"}, {"display-name", "display-name"}, {"validation", "validation"}},
	"account-key":            {{"account", "account-id"}, {"name", "name"}, {"id", "public-key-sha3-384"}, {"since", "since"}, {"until", "until"}},
	"base-declaration":       {{"series", "series"}, {"revision", "revision"}, {"date", "timestamp"}},
	"hardware-identity":      {{"issuer", "issuer-id"}, {"manufacturer", "manufacturer"}, {"hardware", "hardware-name"}, {"id", "hardware-id"}},
	"model":                  {{"brand", "brand-id"}, {"model", "model"}, {"arch", "architecture"}, {"base", "base"}, {"grade", "grade"}},
	"repair":                 {{"brand", "brand-id"}, {"id", "repair-id"}, {"summary", "summary"}},
	"serial":                 {{"brand", "brand-id"}, {"model", "model"}, {"serial", "serial"}, {"date", "timestamp"}},
	"snap-build":             {{"snap", "snap-id"}, {"date", "timestamp"}, {"grade", "grade"}, {"digest", "snap-sha3-384"}},
	"snap-declaration":       {{"snap", "snap-name"}, {"id", "snap-id"}, {"publisher", "publisher-id"}},
	"snap-resource-pair":     {{"snap", "snap-id"}, {"snap-revision", "snap-revision"}, {"component", "resource-name"}, {"revision", "resource-revision"}},
	"snap-resource-revision": {{"snap", "snap-id"}, {"component", "resource-name"}, {"revision", "resource-revision"}, {"size", "resource-size"}, {"digest", "resource-sha3-384"}},
	"snap-revision":          {{"snap", "snap-id"}, {"revision", "snap-revision"}, {"size", "snap-size"}, {"date", "timestamp"}, {"digest", "snap-sha3-384"}},
	"store":                  {{"store", "store"}, {"operator", "operator-id"}, {"url", "url"}},
	"system-user":            {{"brand", "brand-id"}, {"username", "username"}, {"email", "email"}, {"models", "models"}, {"until", "until"}},
	"validation":             {{"gate", "snap-id"}, {"snap", "approved-snap-id"}, {"revision", "approved-snap-revision"}},
	"validation-set":         {{"account", "account-id"}, {"name", "name"}, {"sequence", "sequence"}, {"snaps", "snaps"}, {"date", "timestamp"}},
}

func layoutOf(t *schema.Type) []column {
	if layout, special := layouts[t.Name]; special {
		return layout
	}
	var layout []column
	for _, header := range t.MandatoryIndex() {
		switch {
		case header == "series":
		case referentOf(header) != nil:
			layout = append(layout, column{strings.TrimSuffix(header, "-id"), header})
		default:
			layout = append(layout, column{header, header})
		}
	}
	return layout
}

// Columns returns the titles of a type's columns.
func Columns(t *schema.Type) (titles []string) {
	for _, col := range layoutOf(t) {
		titles = append(titles, col.title)
	}
	return append(titles, SignerColumn, StandingColumn)
}

// Row describes a built-in or stored assertion.
func (c *Catalog) Row(doc *schema.Doc) Row {
	row := Row{Type: doc.Type.Name, Index: map[string]string{}, Cells: map[string]string{}, Standing: c.view.Standing(doc)}
	for _, header := range doc.Type.Index {
		row.Index[header] = strings.Clone(doc.Text(header))
	}
	for _, col := range layoutOf(doc.Type) {
		row.Cells[col.title] = c.cell(doc, col.header)
	}
	row.Cells[SignerColumn], row.Cells[StandingColumn] = c.cell(doc, "authority-id"), c.verdict(doc, row.Standing)
	return row
}

// cell gives a header for people: a name in place of another assertion's id, and a day in place of a time.
func (c *Catalog) cell(doc *schema.Doc, header string) string {
	value := doc.Headers.Get(header)
	if r := referentOf(header); r != nil && value.Present() && (r.typeName != doc.Type.Name || r.idHeader != header) {
		return c.name(r, value.Text())
	}
	if t, isTime := doc.Time(header); isTime && slices.Contains([]string{"timestamp", "since", "until"}, header) {
		return t.UTC().Format(time.DateOnly)
	}
	switch items := value.List(); {
	case len(items) == 0:
		return clip(value.Text())
	case items[0].Shape() != assertion.String:
		return strconv.Itoa(len(items))
	}
	return clip(strings.Join(value.Strings(), ","))
}

// verdict is the standing in a word. An assertion that is well signed can still be of no use.
func (c *Catalog) verdict(doc *schema.Doc, standing trust.Standing) string {
	switch {
	case !standing.Stands():
	case doc.Type.Name == "account-key":
		if state := c.view.KeyFacts(doc).State; state != "current" {
			return state
		}
	case doc.Type.Name == "validation" && doc.Text("revoked") == "true", doc.Type.Name == "snap-declaration" && doc.Text("snap-name") == "":
		return "withdrawn"
	case doc.Type.Name == "repair" && doc.Text("disabled") == "true":
		return "disabled"
	case doc.Type.Name == "system-user":
		if _, until := doc.Validity(); !until.After(c.view.Clock.Now()) {
			return "expired"
		}
	}
	return string(standing.Status)
}

// Compare orders two cells of one column: numbers by value, and before any other text.
func Compare(x, y string) int {
	if x == y {
		return 0
	}
	m, xIsNumber := assertion.ParseInt(x)
	n, yIsNumber := assertion.ParseInt(y)
	switch {
	case xIsNumber && yIsNumber:
		return cmp.Compare(m, n)
	case xIsNumber:
		return -1
	case yIsNumber:
		return 1
	}
	return strings.Compare(x, y)
}

// InOrder returns the cells of a row in the order of columns.
func InOrder(columns []string, cells map[string]string) []string {
	ordered := make([]string, len(columns))
	for i, title := range columns {
		ordered[i] = cells[title]
	}
	return ordered
}
