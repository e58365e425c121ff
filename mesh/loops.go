package mesh

import (
	"context"

	"github.com/obstacle/obstacle/internal/parallel"
)

// grain is how many nodes or triangles a thread takes at a time.
const grain = 1 << 14

// Once ctx is done, inParallel and inOrder do nothing. So a run of them needs one
// look at ctx.Err, before anything else reads what they wrote.

// inParallel calls body on the chunks of [0, n), on all threads.
func inParallel(ctx context.Context, n, chunk int, body func(lo, hi int)) {
	parallel.For(0, n, chunk, func(_, lo, hi int) {
		if ctx.Err() == nil {
			body(lo, hi)
		}
	})
}

// inOrder calls body on the chunks of [0, n), one after another.
func inOrder(ctx context.Context, n int, body func(lo, hi int)) {
	for lo := 0; lo < n && ctx.Err() == nil; lo += grain {
		body(lo, min(lo+grain, n))
	}
}
