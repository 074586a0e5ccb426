// Generate writes the manual from the commands' own help, so that the two cannot differ.
// It is a program of its own to keep the formatters out of the daemon.
//
//	generate share DIR        man pages in DIR/man, shell completion in DIR/completion
//	generate reference FILE   every command on one Markdown page
//	generate openapi FILE     the REST API, from the route table and the Go types
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/assertd/assertd/internal/cli"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	switch {
	case len(args) == 2 && args[0] == "share":
		return errors.Join(writeCompletion(cli.Root(), args[1]+"/completion"), writeManPages(cli.Root(), args[1]+"/man"))
	case len(args) == 2 && args[0] == "reference":
		return os.WriteFile(args[1], reference(cli.Root()), 0o644)
	case len(args) == 2 && args[0] == "openapi":
		text, err := openAPI()
		if err != nil {
			return err
		}
		return os.WriteFile(args[1], text, 0o644)
	}
	return errors.New("usage: generate share DIR | generate reference FILE | generate openapi FILE")
}
