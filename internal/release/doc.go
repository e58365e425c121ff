// Package release has only tests: of what the module promises its users, and of
// the direction of its imports.
//
// promised.txt lists every exported name, flag and JSON key. A line may be
// added, with "go test ./internal/release -update", but never changed or removed.
package release
