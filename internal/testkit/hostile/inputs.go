package hostile

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/assertd/assertd/internal/testkit/testca"
)

// Inputs lists the files. victim is a key that the reader knows, of which only the public half is used.
func Inputs(victim *testca.Key) []Input {
	var (
		nobody = madeUp(2048, 0).withOneByteSignatures()
		huge   = madeUp(65535, 0).withOneByteSignatures()
		large  = madeUp(16384, 0)
		known  = forger{victim.Account, victim.Public, victim.Private.Size()}
		own    = testca.NewKey("nobody", "own")
		repeat = strings.Repeat
		// padding keeps a stream of accounts just within the bound on values.
		padding = "x: " + repeat("a", 250) + "\n"
	)
	accounts := func(f forger, more string) func(int) string {
		return func(n int) string { return f.newAccount(n, more) }
	}
	patterns := func(pattern string, count int) func(int) string {
		return func(n int) string { return madeUp(2048, n).ownKey(constraints(pattern, count)) }
	}
	selfSigned := func(typeName, headers, body string) string {
		return sign(own.Private, own.Public.ID(), "type: "+typeName+"\nauthority-id: nobody\n"+headers, body)
	}
	costlyKey := selfSigned("account-key", forger{account: "nobody", key: own.Public}.keyHeaders()+constraints(repeat("a{1000}", 19), 5), string(own.Public.Encode()))
	return []Input{
		{"expanding-pattern", "", patterns(repeat("a{1000}", 3000), 1)},
		{"costly-key", costlyKey, func(n int) string { return selfSigned("account", accountHeaders(n), "") }},
		{"huge-key", huge.ownKey(""), accounts(huge, "")},
		{"short-items", "", accounts(nobody, "x:\n"+repeat("  - \n", 25000))},

		{"large-key", large.ownKey(""), accounts(large, "")},
		{"key-requests", "", func(n int) string {
			f := madeUp(4096, n)
			f.account = victim.Account
			return sign(f, f.key.ID(), "type: account-key-request\n"+f.keyHeaders(), string(f.key.Encode()))
		}},
		{"forgeries", "", accounts(known, "")},
		{"short-forgeries", "", accounts(known.withOneByteSignatures(), padding)},
		{"unicode-classes", "", patterns(repeat(`\pL`, 150), 6)},
		{"busy-patterns", "", patterns(repeat(`(|.*)`, 800), 20)},
		{"nested-patterns", "", patterns(repeat("(?:", 500)+"a"+lines(500, "|%03d)"), 20)},
		{"padded-values", "", accounts(nobody, "x:\n"+repeat("  - "+repeat("a", 20)+"\n", 5000))},
		{"missing-keys", "", func(n int) string { return madeUp(2048, n).withOneByteSignatures().newAccount(n, padding) }},
		{"missing-accounts", "", func(n int) string {
			developers := lines(1000, "  -\n    developer-id: d"+fmt.Sprint(n)+"-%d\n    since: "+testca.Since+"\n")
			return nobody.write("snap-developer", fmt.Sprintf("snap-id: s%d\npublisher-id: nobody\ndevelopers:\n%sx: %s\n", n, developers, repeat("a", 60_000)), "")
		}},
		{"long-names", "", func(n int) string {
			return nobody.write("snap-declaration", fmt.Sprintf("series: 16\nsnap-id: s%d\nsnap-name: a\npublisher-id: %[1]d%s\n", n, repeat("<'", 20_000))+timestamp, "")
		}},
		{"confdb-values", "", confdb(nobody, "  v:\n    rules:\n      -\n        storage: m0\n", 16_000)},
		{"confdb-work", "", confdb(nobody, "  v:\n    rules:\n"+repeat("      -\n        request: a.{k}\n        storage: {k}\n", 100), 100)},
		{"unmendable", "", func(n int) string {
			return strings.Replace(nobody.newAccount(n, "x: "+repeat("é\u00a0", 200)+" \n"), "display-name: a", "display-name: b", 1)
		}},
		{"crlf", "", func(n int) string {
			return strings.ReplaceAll(nobody.newAccount(n, padding), "\n", "\r\n")
		}},
		{"blank-lines", "", func(int) string { return "type: account\nauthority-id: a\nx:\n" + repeat("\n", 100_000) }},
		{"prose", "", func(int) string { return repeat("type: a\n", 1000) }},
	}
}

func confdb(f forger, views string, members int) func(int) string {
	schema := map[string]string{}
	for n := range members {
		schema[fmt.Sprint("m", n)] = "any"
	}
	body, _ := json.MarshalIndent(map[string]any{"storage": map[string]any{"schema": schema}}, "", "  ") // maps of strings always encode
	return func(n int) string {
		return f.write("confdb-schema", fmt.Sprintf("account-id: nobody\nname: c%d\nviews:\n%s", n, views)+timestamp, string(body))
	}
}

// Question returns a question for allowed/install that names a snap once, and whose answer would name it for each plug.
func Question(nameLength, plugs int) []byte {
	return fmt.Appendf(nil, `{"snap":"%s","unasserted":true,"plugs":{%s"p":"x1"}}`, strings.Repeat("a", nameLength), lines(plugs-1, `"p%d":"x1",`))
}
