package output

import (
	"bufio"
	"context"
	"errors"
	"io"
)

// A stream buffers a long write. After its first error, or once its context
// ends, it writes nothing more and Flush returns the cause.
type stream struct{ *bufio.Writer }

const streamBuffer = 1 << 18

func newStream(ctx context.Context, w io.Writer) stream {
	return stream{bufio.NewWriterSize(cancellable{ctx, w}, streamBuffer)}
}

// put writes text and leaves any error to Flush.
func (s stream) put(text string) { _, _ = s.WriteString(text) }

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	if c.w == nil {
		return 0, errors.New("output: the writer is nil")
	}
	return c.w.Write(p)
}

func writeAll(ctx context.Context, w io.Writer, data []byte) error {
	_, err := cancellable{ctx, w}.Write(data)
	return err
}
