// Package version says which release this is.
package version

// Number is the release. The Makefile reads it from this line for the package's version.
const Number = "0.1.0"
