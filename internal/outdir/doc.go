// Package outdir makes results appear whole or not at all.
//
// A [Batch] writes its files to a hidden staging folder inside the output
// folder, and only Commit, which does nothing but rename, touches earlier
// results. A hidden manifest holds the size and checksum of each file written.
// A file that the manifest does not vouch for is the user's, even if it began
// as ours and was edited, and is never replaced or removed.
package outdir
