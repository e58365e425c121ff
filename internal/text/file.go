package text

import (
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/text/encoding/charmap"

	"github.com/obstacle/obstacle/internal/bulk"
)

// MaxFileSize is the largest input in bytes, packed or unpacked.
const MaxFileSize = 1 << 30

const gzipMagic = "\x1f\x8b"

// Read returns the text of a file as by [Load] and [Decode]. Errors start with the path.
func Read(ctx context.Context, path string) (string, error) {
	raw, err := Load(ctx, path, MaxFileSize)
	if err != nil {
		return "", err
	}
	content, err := DecodeAs(ctx, raw, charmap.Windows1252)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return content, nil
}

// Load returns the bytes of a file, unpacked if it is gzipped, and refuses more
// than limit of them. Errors start with the path.
func Load(ctx context.Context, path string, limit int64) (string, error) {
	raw, err := load(ctx, path, limit)
	if err == nil && strings.HasPrefix(raw, gzipMagic) {
		raw, err = unpack(ctx, raw, limit)
	}
	if err != nil {
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return raw, nil
}

// Extension returns the extension of path in lower case, looking past a final .gz.
func Extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

func load(ctx context.Context, path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // nothing was written
	info, err := file.Stat()
	switch {
	case err != nil:
		return "", err
	case info.IsDir():
		return "", errors.New("this is a folder, not a file")
	case info.Mode()&fs.ModeDevice != 0:
		return "", errors.New("this is a device, not a file")
	case info.Size() > limit:
		return "", tooLarge("the file has", limit)
	}
	return readAll(ctx, file, info.Size(), limit)
}

// readAll reads about size bytes straight into the memory of the string that it returns.
func readAll(ctx context.Context, r io.Reader, size, limit int64) (string, error) {
	const chunk = 1 << 22
	content := bulk.Room[byte](int(size) + 1) // the spare byte finds the end without growing
	for ctx.Err() == nil {
		content = slices.Grow(content, 1)
		n, err := r.Read(content[len(content):min(cap(content), len(content)+chunk)])
		switch content = content[:len(content)+n]; {
		case int64(len(content)) > limit:
			return "", tooLarge("the file has", limit)
		case errors.Is(err, io.EOF):
			return unsafe.String(unsafe.SliceData(content), len(content)), nil // nothing else refers to it
		case err != nil:
			return "", err
		}
	}
	return "", ctx.Err()
}

// unpack inflates twice, the first time only to count, so that a small file
// cannot take the memory before it is refused.
func unpack(ctx context.Context, packed string, limit int64) (string, error) {
	const bestRatio = 1032 // of deflate; a trailer that claims more belongs to a damaged file
	if len(packed) > 4 {
		claimed := int64(binary.LittleEndian.Uint32([]byte(packed[len(packed)-4:])))
		if claimed > limit && claimed <= bestRatio*int64(len(packed)) {
			return "", tooLarge("the gzip file is cut short or unpacks to", limit)
		}
	}
	size, err := inflate(ctx, io.Discard, packed, limit)
	if err != nil {
		return "", err
	}
	if size > limit {
		return "", tooLarge("the file unpacks to", limit)
	}
	var content strings.Builder
	content.Grow(int(size))
	_, err = inflate(ctx, &content, packed, limit)
	return content.String(), err
}

func inflate(ctx context.Context, w io.Writer, packed string, limit int64) (size int64, err error) {
	r, err := gzip.NewReader(strings.NewReader(packed))
	if err == nil {
		size, err = copyUpTo(ctx, w, r, limit)
	}
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("the gzip file is damaged: %w", err)
	}
	return size, err
}

// copyUpTo copies all of r, but stops soon after limit bytes.
func copyUpTo(ctx context.Context, w io.Writer, r io.Reader, limit int64) (int64, error) {
	const chunk = 1 << 20
	var size int64
	for size <= limit {
		if err := ctx.Err(); err != nil {
			return size, err
		}
		n, err := io.Copy(w, io.LimitReader(r, chunk))
		if size += n; err != nil || n < chunk {
			return size, err
		}
	}
	return size, nil
}

func tooLarge(what string, limit int64) error {
	return fmt.Errorf("%s more than the limit of %d MiB", what, limit>>20)
}
