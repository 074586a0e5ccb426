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
		cmd.Long = a.out.refill(cmd.Long)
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

// refill breaks paragraphs anew, for at most 80 columns. Indented lines keep their breaks.
func (s screen) refill(text string) string {
	s.columns = min(s.columns, 80)
	paragraphs := strings.Split(text, "\n\n")
	for i, paragraph := range paragraphs {
		if !strings.Contains("\n"+paragraph, "\n ") {
			paragraphs[i] = strings.Join(s.wrap(strings.ReplaceAll(paragraph, "\n", " "), 0), "\n")
		}
	}
	return strings.Join(paragraphs, "\n\n")
}
