package config

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestValuesAreReadAsSystemdDoes(t *testing.T) {
	const unset = "(unset)"
	for text, want := range map[string]string{
		"V=yes": "yes", " V = yes \r\n": "yes", `V="yes"`: "yes", "V='y' 'es'": "yes", "V=no\nV=yes": "yes", "V=y\\\nes": "yes",
		"V=yes # on": "yes # on", `V=a "b"`: `a "b"`, `V="a\b\"c"`: `a\b"c`, "V=": "",
		"#V=yes": unset, " ;V=yes": unset, "export V=yes": unset, "v=yes": unset, "V yes": unset, "W='\nV=yes\n'": unset, "W=a\\\nV=yes": unset,
	} {
		got, set := valueIn(text, "V")
		if !set {
			got = unset
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
		if got, _ := valueIn(Assign(text, "V", "on"), "V"); got != "on" {
			t.Errorf("%q, once assigned, gives %q", text, got)
		}
	}
	if got, _ := valueIn(Assign("W='open", "V", "on"), "V"); got != "on" {
		t.Errorf("an open quote swallowed the setting: %q", got)
	}
}

func TestExport(t *testing.T) {
	t.Setenv(DirVariable, t.TempDir())
	for _, name := range []string{"A", "B", "SECRET", ServeVariable} {
		t.Setenv(name, "") // restores it afterwards
		_ = os.Unsetenv(name)
	}
	t.Setenv("B", "environment")
	if err := os.Mkdir(filepath.Dir(File()), 0o755); err != nil {
		t.Fatal(err)
	}
	for path, text := range map[string]string{
		File():      "A=1\nA=2\nB=file\nSECRET=open\n" + ServeVariable + `=--trust a --idle-exit 1m --trust='b c' --trust`,
		StoreFile(): "SECRET=closed",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	Export()
	got := append([]string{os.Getenv("A"), os.Getenv("B"), os.Getenv("SECRET"), GetStore("SECRET")}, ServeTrust()...)
	if want := []string{"2", "environment", "", "closed", "a", "b c"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
