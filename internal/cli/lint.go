package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
)

type lintResult struct {
	File       string        `json:"file"`
	OK         bool          `json:"ok"`
	Assertions int           `json:"assertions"`
	Warnings   []bundle.Note `json:"warnings,omitempty"`
	Error      *fault.Error  `json:"error,omitempty"`
}

func (a *app) lintCommand() *cobra.Command {
	var strict bool
	cmd := a.reporting(&cobra.Command{
		Use:   "lint FILE...",
		Short: "Check that files are well formed, strictly as snapd reads them",
		Long: `Reads each file as snapd would, repairing nothing, and names the first thing that
snapd would refuse, or the damage (line endings, encoding, indentation) that "ack"
would repair. It needs no daemon and does not check trust; "check" does.
Warnings are about things that snapd reads but that are probably mistakes, such
as an unknown header, or a user for all models. They leave the exit status at 0,
unless --strict is given.`,
		Example: `  assertd lint auto-import.assert
  assertd lint --json *.assert`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, files []string) (verdict error) {
			var results []lintResult
			for _, file := range files {
				result := a.lint(file)
				results = append(results, result)
				for _, warning := range result.Warnings {
					a.notef("%v", warning)
					if strict {
						verdict = errNo
					}
				}
				if !result.OK {
					a.printError(result.Error)
					verdict = errNo
				} else if !a.json {
					a.printf("%s: well formed, %s", result.File, fault.Count(result.Assertions, "assertion"))
				}
			}
			a.report(results, func() {})
			return verdict
		},
	})
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with status 1 on a warning too")
	return cmd
}

func (a *app) lint(path string) lintResult {
	b, name, err := a.readStrict(path)
	if err != nil {
		return lintResult{File: name, Error: fault.From(err)}
	}
	result := lintResult{File: name, OK: true, Assertions: len(b.Docs), Warnings: b.Notes}
	if len(b.Docs) == 0 {
		result.Warnings = []bundle.Note{{Place: bundle.Place{File: name}, Message: "the file is empty"}}
	}
	for i, doc := range b.Docs {
		for _, warning := range signing.Lint(doc, time.Now()) {
			result.Warnings = append(result.Warnings, bundle.Note{Place: b.Places[i], Message: doc.Label() + ": " + warning})
		}
	}
	return result
}

func (a *app) readStrict(path string) (*bundle.Bundle, string, error) {
	f, name, err := a.open(path)
	if err != nil {
		return nil, name, err
	}
	defer f.Close()
	data, err := bundle.SlurpAssertions(name, f)
	if err != nil {
		return nil, name, err
	}
	b, err := bundle.ReadStrict(name, data)
	return b, name, err
}
