// Command assertd is the on-device database for snap assertions: the daemon, and the commands that talk to it.
package main

import (
	"os"

	"github.com/assertd/assertd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
