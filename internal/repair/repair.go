// Package repair undoes what editors, shells and copying do to text.
package repair
