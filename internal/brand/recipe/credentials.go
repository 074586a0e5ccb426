package recipe

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-crypt/crypt/algorithm/shacrypt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

// The ways in which a means to log in is refused.
const (
	BadSSHKey   fault.Kind = "invalid-ssh-key"
	BadPassword fault.Kind = "invalid-password"
)

// SSHKeys reads a .pub or authorized_keys file, all of whose keys must be ones that
// a device takes. Messages quote none of it, since it may be a private key.
func SSHKeys(file string, data []byte) (keys []string, err error) {
	refuse := func(line int, hint, format string, args ...any) error {
		e := fault.Refuse(BadSSHKey, format, args...).Next("%s", hint)
		e.File, e.Line = file, line
		return e
	}
	const givePub = "give the public key as ssh-keygen wrote it, one line in a file such as ~/.ssh/id_ed25519.pub"
	text, _ := mend.Text(data)
	id, what := bundle.Identify(data)
	switch {
	case id == "private-key" || bytes.HasPrefix(text, []byte("PuTTY-User-Key-File")):
		return nil, refuse(0, "keep it secret, and "+givePub, "the file is a private key")
	case bytes.Contains(text, []byte("BEGIN SSH2 PUBLIC KEY")):
		return nil, refuse(0, "convert it: ssh-keygen -i -f FILE", "the key is in the SSH2 form that PuTTY saves, which sshd does not read")
	}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		// Files that were joined may each start with a byte-order mark.
		line = strings.TrimFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' })
		switch problem := policy.SSHKeyProblem(line); {
		case line == "" || line[0] == '#':
		case problem != "" && !slices.Contains([]string{"text", "public-key", "yaml"}, id):
			return nil, refuse(0, givePub, "the file is %s, not an ssh public key", what)
		case problem != "":
			return nil, refuse(i+1, givePub, "this line %s", problem)
		case !utf8.ValidString(line):
			return nil, refuse(i+1, "save the file as UTF-8, or remove the comment after the key", "this line is not valid UTF-8")
		case !slices.Contains(keys, line):
			keys = append(keys, line)
		}
	}
	if len(keys) == 0 {
		return nil, refuse(0, givePub, "the file holds no ssh key")
	}
	return keys, nil
}

// HashPassword returns a SHA-512 crypt hash, the one kind that both snapd and every device's crypt(3) take.
func HashPassword(password []byte) (string, error) {
	if len(password) > limits.Password || !utf8.Valid(password) || bytes.ContainsFunc(password, unicode.IsControl) {
		return "", fault.Refuse(BadPassword, "the password could not be typed at a login: it must be UTF-8 text of at most %d bytes, with no control character", limits.Password).
			Next("choose another")
	}
	if len(bytes.TrimSpace(password)) < len(password) {
		return "", fault.Refuse(BadPassword, "the password starts or ends with a space, which nobody would know to type").Next("remove the space")
	}
	hasher, err := shacrypt.New(shacrypt.WithSHA512(), shacrypt.WithRounds(limits.PasswordRounds))
	if err != nil {
		return "", err
	}
	digest, err := hasher.Hash(string(password))
	if err != nil {
		return "", err
	}
	return digest.Encode(), nil
}
