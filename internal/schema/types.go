package schema

// types is sorted by name.
var types = []*Type{
	{Name: "account", Index: []string{"account-id"}, MaxFormat: 0, Searched: []string{"username"}, Timestamped: true},
	{Name: "account-key", Index: []string{"public-key-sha3-384"}, MaxFormat: 1, Searched: []string{"account-id", "name"}, keyIn: body},
	{Name: "account-key-request", Index: []string{"public-key-sha3-384"}, MaxFormat: 0, Searched: nil, NoAuthority: true, keyIn: body},
	{Name: "base-declaration", Index: []string{"series"}, MaxFormat: 0, Searched: nil, Timestamped: true},
	{Name: "cluster", Index: []string{"cluster-id", "sequence"}, MaxFormat: 0, Searched: nil, Sequence: true},
	{Name: "confdb-control", Index: []string{"brand-id", "model", "serial"}, MaxFormat: 0, Searched: nil, NoAuthority: true},
	{Name: "confdb-schema", Index: []string{"account-id", "name"}, MaxFormat: 0, Searched: nil},
	{Name: "device-session-request", Index: []string{"brand-id", "model", "serial"}, MaxFormat: 0, Searched: nil, NoAuthority: true},
	{Name: "hardware-identity", Index: []string{"issuer-id", "hardware-id-key-sha3-384"}, MaxFormat: 0, Searched: nil},
	{Name: "model", Index: []string{"series", "brand-id", "model"}, MaxFormat: 0, Searched: []string{"model", "brand-id"}, Timestamped: true},
	{Name: "preseed", Index: []string{"series", "brand-id", "model", "system-label"}, MaxFormat: 0, Searched: nil, Timestamped: true},
	{Name: "repair", Index: []string{"brand-id", "repair-id"}, MaxFormat: 0, Searched: nil, Timestamped: true, Sequence: true},
	{Name: "request-message", Index: []string{"account-id", "message-id"}, MaxFormat: 0, Searched: nil},
	{Name: "response-message", Index: []string{"account-id", "message-id", "device"}, MaxFormat: 0, Searched: nil, NoAuthority: true},
	{Name: "serial", Index: []string{"brand-id", "model", "serial"}, MaxFormat: 0, Searched: []string{"serial", "model"}, Timestamped: true, keyIn: "device-key"},
	{Name: "serial-request", Index: nil, MaxFormat: 0, Searched: nil, NoAuthority: true, keyIn: "device-key"},
	{Name: "snap-build", Index: []string{"snap-sha3-384"}, MaxFormat: 0, Searched: []string{"snap-id"}, Timestamped: true},
	{Name: "snap-declaration", Index: []string{"series", "snap-id"}, MaxFormat: 7, Searched: []string{"snap-name", "snap-id", "publisher-id"}, Timestamped: true},
	{Name: "snap-developer", Index: []string{"snap-id", "publisher-id"}, MaxFormat: 0, Searched: []string{"snap-id"}},
	{Name: "snap-resource-pair", Index: []string{"snap-id", "resource-name", "resource-revision", "snap-revision", "provenance"}, MaxFormat: 0, Searched: []string{"snap-id"}, Timestamped: true},
	{Name: "snap-resource-revision", Index: []string{"snap-id", "resource-name", "resource-sha3-384", "provenance"}, MaxFormat: 0, Searched: []string{"resource-sha3-384", "snap-id"}, Timestamped: true},
	{Name: "snap-revision", Index: []string{"snap-sha3-384", "provenance"}, MaxFormat: 0, Searched: []string{"snap-sha3-384", "snap-id", "developer-id"}, Timestamped: true},
	{Name: "store", Index: []string{"store"}, MaxFormat: 0, Searched: nil, Timestamped: true},
	{Name: "system-user", Index: []string{"brand-id", "email"}, MaxFormat: 2, Searched: []string{"email", "username"}, Secret: true},
	{Name: "validation", Index: []string{"series", "snap-id", "approved-snap-id", "approved-snap-revision"}, MaxFormat: 0, Searched: []string{"snap-id", "approved-snap-id"}, Timestamped: true},
	{Name: "validation-set", Index: []string{"series", "account-id", "name", "sequence"}, MaxFormat: 0, Searched: []string{"name", "account-id"}, Timestamped: true, Sequence: true},
}

// MaySign reports whether the constraints of the account-key d allow it to sign other.
func (d *Doc) MaySign(other *Doc) bool { return !d.Headers.Get("constraints").Present() }
