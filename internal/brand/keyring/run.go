package keyring

import (
	"bytes"
	"errors"
	"os/exec"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// run returns what a program prints. It sets no deadline, since the program may be waiting for a PIN or a touch.
func run(cmd *exec.Cmd, purpose string, input []byte) ([]byte, *fault.Error) {
	var stdout, stderr bounded
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(input), &stdout, &stderr
	cmd.WaitDelay = time.Second // an agent that it starts may keep the pipes open
	err := cmd.Run()
	if stdout.full {
		err = errTooMuch
	}
	if err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return stdout.data, nil
	}
	message := err.Error()
	if said := strings.Join(strings.Fields(string(stderr.data)), " "); said != "" {
		const most = 1000
		message += ": " + said[:min(len(said), most)]
	}
	return nil, fault.Fail(Failed, "%s could not %s: %s", cmd.Args[0], purpose, message).With("program", cmd.Args[0])
}

var errTooMuch = errors.New("it printed too much")

type bounded struct {
	data []byte
	full bool
}

func (b *bounded) Write(p []byte) (int, error) {
	if len(b.data)+len(p) > limits.KeyFile {
		b.full = true
		return 0, errTooMuch
	}
	b.data = append(b.data, p...)
	return len(p), nil
}
