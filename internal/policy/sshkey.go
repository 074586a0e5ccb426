package policy

import (
	"crypto/rsa"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/crypto/ssh"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// SSHKeyProblem says why sshd would let nobody in by this line of authorized_keys; "" if it would.
// The words follow "the key".
func SSHKeyProblem(line string) string {
	if strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }) {
		return "has a line break or a control character"
	}
	key, _, options, _, err := ssh.ParseAuthorizedKey([]byte(line))
	if err != nil || !slices.Contains(strings.Fields(line), key.Type()) {
		return "is not an OpenSSH public key"
	}
	if problem := sshTypeProblem(key); problem != "" {
		return problem
	}
	return sshOptionsProblem(options)
}

// SameSSHKey reports whether two lines of authorized_keys are for one key, whatever their options and comments.
func SameSSHKey(a, b string) bool {
	x, _, _, _, errA := ssh.ParseAuthorizedKey([]byte(a))
	y, _, _, _, errB := ssh.ParseAuthorizedKey([]byte(b))
	return errA == nil && errB == nil && slices.Equal(x.Marshal(), y.Marshal())
}

func sshTypeProblem(key ssh.PublicKey) string {
	const fewestBits = 1024
	if _, ok := key.(*ssh.Certificate); ok {
		return "is a certificate, and sshd wants the key itself (the file without -cert)"
	}
	if key.Type() == "ssh-dss" {
		return "is a DSA key, which sshd no longer accepts"
	}
	if plain, ok := key.(ssh.CryptoPublicKey); ok {
		if numbers, ok := plain.CryptoPublicKey().(*rsa.PublicKey); ok && numbers.N.BitLen() < fewestBits {
			return "is an RSA key of under 1024 bits, which sshd does not accept"
		}
	}
	return ""
}

// sshOptionsProblem follows the list in sshd(8).
func sshOptionsProblem(options []string) string {
	seen := map[string]bool{}
	for _, option := range options {
		name, quoted, valued := strings.Cut(option, "=")
		name = strings.ToLower(name)
		if !valued && isSSHFlag(name) {
			seen[name] = true
			continue
		}
		value, opened := strings.CutPrefix(quoted, `"`)
		value, closed := strings.CutSuffix(value, `"`)
		known, fits := sshValueFits(name, value)
		switch {
		case !known:
			return "starts with " + fault.Quote(option) + ", which is no option of sshd's"
		case !opened || !closed || strings.Contains(strings.ReplaceAll(value, `\"`, ""), `"`):
			return "has the option " + name + " without a value in double quotes"
		case !fits:
			return "has a value that sshd refuses in the option " + name
		case seen[name] && (name == "command" || name == "from" || name == "principals"):
			return "has the option " + name + " twice"
		}
		seen[name] = true
	}
	if seen["principals"] && !seen["cert-authority"] {
		return "has the option principals without cert-authority"
	}
	return ""
}

func isSSHFlag(name string) bool {
	switch strings.TrimPrefix(name, "no-") {
	case "port-forwarding", "agent-forwarding", "x11-forwarding", "pty", "user-rc", "touch-required", "verify-required":
		return true
	}
	return name == "restrict" || name == "cert-authority"
}

func sshValueFits(option, value string) (known, fits bool) {
	switch option {
	case "command", "principals":
		return true, true
	case "from":
		return true, value != ""
	case "environment":
		name, _, assigns := strings.Cut(value, "=")
		return true, assigns && header.Alnum.And("_").Spell(name)
	case "tunnel":
		return true, value == "any" || header.Digits.Spell(value)
	case "permitopen":
		return true, matches(`^(\[.*\]|[^:/]*)[:/](\*|[a-z][a-z0-9-]*|0*[1-9][0-9]{0,4})$`, value)
	case "permitlisten":
		return true, matches(`^((\[.*\]|[^:/]*):)?(\*|[a-z][a-z0-9-]*|0*[1-9][0-9]{0,4})$`, value)
	case "expiry-time":
		value = strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(value), "Z"), "UTC")
		return true, slices.ContainsFunc([]string{"20060102", "200601021504", "20060102150405"}, func(layout string) bool {
			_, err := time.Parse(layout, value)
			return err == nil && len(value) == len(layout)
		})
	}
	return false, false
}

// matches compiles at each call, since these options are rare and the daemon's start is not.
func matches(pattern, text string) bool { return regexp.MustCompile(pattern).MatchString(text) }
