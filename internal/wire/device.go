package wire

import (
	"context"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The ways in which an identity is refused.
const (
	IdentityAlreadySet fault.Kind = "identity-already-set"
	IdentityRevoked    fault.Kind = "identity-revoked"
)

// Identity says which stored model and serial are this device's. Serial may be empty.
type Identity struct {
	Brand  string `json:"brand-id"`
	Model  string `json:"model"`
	Serial string `json:"serial"`
}

// ParseIdentity reads BRAND/MODEL[/SERIAL].
func ParseIdentity(text string) (Identity, error) {
	parts := strings.Split(text, "/")
	if len(parts) < 2 || len(parts) > 3 || slices.Contains(parts, "") {
		return Identity{}, fault.Usage("%s is not of the form BRAND/MODEL or BRAND/MODEL/SERIAL", fault.Quote(text)).
			Next("take the brand-id and model from: assertd known model")
	}
	parts = append(parts, "")
	return Identity{parts[0], parts[1], parts[2]}, nil
}

func (id Identity) String() string {
	return strings.TrimRight(id.Brand+"/"+id.Model+"/"+id.Serial, "/")
}

// ModelRef refers to the device's model.
func (id Identity) ModelRef() schema.Ref { return schema.ModelRef(id.Brand, id.Model) }

// SerialRef refers to the device's serial.
func (id Identity) SerialRef() schema.Ref {
	return schema.NewRef("serial", id.Brand, id.Model, id.Serial)
}

// Device is the identity, and how its assertions stand now.
type Device struct {
	Identity
	ModelStanding  trust.Standing `json:"model-standing"`
	SerialStanding trust.Standing `json:"serial-standing,omitzero"`
	Managed        bool           `json:"managed"`

	// ModelDoc and SerialDoc are nil unless they stand.
	ModelDoc, SerialDoc *schema.Doc `json:"-"`
}

// Stands reports whether decisions may rest on all of the identity.
func (d *Device) Stands() bool {
	return d.ModelStanding.Stands() && (d.Serial == "" || d.SerialStanding.Stands())
}

// DeviceRequest sets the identity.
type DeviceRequest struct {
	Identity
	Force bool `json:"force"`
}

// NoIdentity is the kind of the answer of a device that has no identity yet.
const NoIdentity fault.Kind = "no-identity"

const devicePath = "/v2/assertd/device"

// Device returns the device's identity.
func (c *Client) Device(ctx context.Context) (*Device, error) {
	return Get[*Device](ctx, c, devicePath, nil)
}

// SetDevice sets the identity. Only with force does it replace another.
func (c *Client) SetDevice(ctx context.Context, id Identity, force bool) (*Device, error) {
	return Post[*Device](ctx, c, devicePath, DeviceRequest{id, force})
}
