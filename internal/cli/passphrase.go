package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/limits"
)

// NoPassphrase means that a passphrase is needed and none was given.
const NoPassphrase fault.Kind = "passphrase-required"

func passphraseFlag(cmd *cobra.Command, file *string) {
	cmd.Flags().StringVar(file, "passphrase-file", "", "take the key's passphrase from the first line of `FILE`, not from the terminal")
}

func (a *app) readPassphrase(path string) ([]byte, error) {
	data, name, err := a.readFile(path)
	if err != nil {
		return nil, err
	}
	text, _ := mend.Text(data)
	line, _, _ := bytes.Cut(text, []byte{'\n'})
	if line = bytes.TrimSuffix(line, []byte{'\r'}); len(line) == 0 {
		return nil, fault.Refuse(NoPassphrase, "the first line of %s is empty", name).Next("put the passphrase there")
	}
	return line, nil
}

// askSecret uses the controlling terminal, since standard input and output may be the JSON and the assertion.
func askSecret(prompt, what, otherwise string) ([]byte, error) {
	tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return nil, fault.Refuse(NoPassphrase, "a %s is needed, and there is no terminal to ask on", what).Next("%s", otherwise)
	}
	defer tty.Close()
	passphrase, err := readHidden(tty, prompt)
	if err != nil {
		return nil, fault.Refuse(NoPassphrase, "no %s was typed: %v", what, err).Next("try again, or %s", otherwise)
	}
	return passphrase, nil
}

// readHidden turns the echo back on even if it is interrupted.
func readHidden(tty *os.File, prompt string) ([]byte, error) {
	fd := int(tty.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	interrupted, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	_, _ = fmt.Fprint(tty, prompt) // a terminal that is gone fails the read too
	defer func() { _, _ = fmt.Fprintln(tty) }()
	var line []byte
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-interrupted.Done():
		_ = term.Restore(fd, state)
		return nil, context.Cause(interrupted)
	}
}

// newPassphrase returns the passphrase for a new key; nil for none.
func (a *app) newPassphrase(keyName string, unprotected bool, file string) ([]byte, error) {
	switch {
	case unprotected:
		return nil, nil
	case file != "":
		return a.readPassphrase(file)
	}
	return a.askTwice("Passphrase for the new key "+keyName+": ", "passphrase", "use --passphrase-file or --no-passphrase")
}

// askTwice asks for a new secret, which messages call what, and gives a slip another try.
func (a *app) askTwice(prompt, what, otherwise string) ([]byte, error) {
	for try := 1; ; try++ {
		first, err := askSecret(prompt, what, otherwise)
		if err != nil {
			return nil, err
		}
		if len(first) == 0 {
			return nil, fault.Refuse(NoPassphrase, "the %s is empty", what).Next("type one, or %s", otherwise)
		}
		second, err := askSecret("The same again: ", what, otherwise)
		switch {
		case err != nil || bytes.Equal(first, second):
			return first, err
		case try == limits.PassphraseTries:
			return nil, fault.Refuse(keyring.WrongPassphrase, "the two %ss differ", what).Next("try again")
		}
		a.warnf("the two %ss differ; try again", what)
	}
}
