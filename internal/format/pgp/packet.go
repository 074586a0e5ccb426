// Package pgp reads and writes the two OpenPGP packets that assertions carry: an RSA public key and
// a version 4 signature. Start with PublicKey and Signature.
//
// go-crypto frames the packets and crypto/rsa does the mathematics. The fields
// in between are read here, because go-crypto's rules for subpackets differ
// from snapd's in both directions and it does not check the hash prefix.
package pgp

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"golang.org/x/crypto/cryptobyte"
)

// envelopeVersion is the byte in front of the packet.
const envelopeVersion = 1

const (
	tagSignature    = 2
	tagPublicKey    = 6
	tagPublicSubkey = 14

	packetVersion = 4
)

var errCutShort = errors.New("it is cut short")

// unwrap takes base64 text to the body of the one packet in it.
func unwrap(text []byte, tags ...uint8) ([]byte, error) {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	switch {
	case err != nil:
		return nil, errors.New("it is not base64, or is cut short")
	case len(data) == 0:
		return nil, errors.New("it is empty")
	case data[0] != envelopeVersion:
		return nil, fmt.Errorf("it has format %d, and only %d is known", data[0], envelopeVersion)
	}
	r := bytes.NewReader(data[1:])
	p, err := packet.NewOpaqueReader(r).Next()
	// snapd tolerates a declared length that overshoots the data.
	if p == nil || err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("it is not an OpenPGP packet")
	}
	if !slices.Contains(tags, p.Tag) {
		return nil, fmt.Errorf("it is an OpenPGP packet of another sort (tag %d)", p.Tag)
	}
	if r.Len() > 0 {
		return nil, errors.New("more bytes follow its OpenPGP packet")
	}
	return p.Contents, nil
}

// envelope frames a packet body and puts the version byte in front.
func envelope(tag uint8, body []byte) []byte {
	b := bytes.NewBuffer([]byte{envelopeVersion})
	_ = (&packet.OpaquePacket{Tag: tag, Contents: body}).Serialize(b) // a Buffer never fails
	return b.Bytes()
}

func wrap(data []byte) []byte { return Fold(base64.StdEncoding.AppendEncode(nil, data)) }

// Fold breaks base64 into lines of 76 columns, as signers do, with no final line feed.
func Fold(text []byte) []byte {
	return bytes.Join(slices.Collect(slices.Chunk(text, 76)), []byte{'\n'})
}

func readMPI(s *cryptobyte.String, out *[]byte) bool {
	var bits uint16
	return s.ReadUint16(&bits) && s.ReadBytes(out, (int(bits)+7)/8)
}

func appendMPI(b []byte, n *big.Int) []byte {
	return append(binary.BigEndian.AppendUint16(b, uint16(n.BitLen())), n.Bytes()...)
}
