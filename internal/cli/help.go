package cli

import (
	"regexp"
	"strings"

	"github.com/spf13/cobra"
)

// fitHelp makes the help wrap between words on a terminal, with each description in its column.
func (a *app) fitHelp(root *cobra.Command) {
	if !a.out.terminal() {
		return
	}
	plain := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		var text strings.Builder
		cmd.SetOut(&text)
		plain(cmd, args)
		// What stands before a description: a flag with its value, or a command's name.
		term := regexp.MustCompile(`^ +(-.*?  +|\S+ +)`)
		for line := range strings.SplitSeq(strings.TrimSuffix(text.String(), "\n"), "\n") {
			if strings.Contains(cmd.Example, line) { // it is there to be copied
				a.write([]byte(line + "\n"))
				continue
			}
			lead := term.FindString(line)
			parts := a.out.wrap(line[len(lead):], len(lead))
			a.write([]byte(lead + strings.Join(parts, "\n"+strings.Repeat(" ", len(lead))) + "\n"))
		}
	})
}
