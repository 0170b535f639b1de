// Package textfile reads text, numbers and CSV tables as people save them. It
// gives what the clean file would give or, where a form is ambiguous, an error
// that names the cause.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"github.com/tipring/tipring/internal/infile"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Read returns a file's text as UTF-8, with LF line ends and no byte-order
// mark. The file may be UTF-8, UTF-16, UTF-32 or Windows-1252, and at most
// maxBytes long.
func Read(path string, maxBytes int64) (string, error) {
	var text string
	data, err := readAtMost(path, maxBytes)
	if err == nil {
		text, err = decode(data)
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

func readAtMost(path string, maxBytes int64) ([]byte, error) {
	f, err := infile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("it is a directory; name a file")
	}
	if info.Size() <= maxBytes {
		// Pipes and devices state no size, so the read is bounded too.
		data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
		if n, err := data.ReadFrom(io.LimitReader(f, maxBytes+1)); n <= maxBytes {
			return data.Bytes(), err
		}
	}
	return nil, fmt.Errorf("larger than the limit of %s", sizeText(maxBytes))
}

func sizeText(n int64) string {
	for _, megabyte := range []int64{1 << 20, 1e6} {
		if n > 0 && n%megabyte == 0 {
			return fmt.Sprintf("%d MB", n/megabyte)
		}
	}
	return fmt.Sprintf("%d bytes", n)
}

// Marks also turn up inside files that were joined or saved twice.
var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

func decode(data []byte) (string, error) {
	for _, magic := range []string{"PK\x03\x04", "\xd0\xcf\x11\xe0"} {
		if bytes.HasPrefix(data, []byte(magic)) {
			return "", errors.New("a workbook, document or archive, not text; save it as CSV or plain text")
		}
	}
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil || bytes.ContainsRune(data, utf8.RuneError) {
			return "", errors.New("damaged UTF-16 or UTF-32, or not text at all; save it as UTF-8 text")
		}
	}
	text := strings.TrimRight(toUTF8(data), "\x1a")
	if strings.Contains(text, "\r") || strings.Contains(text, "\ufeff") {
		text = tidy.Replace(text)
	}
	if i := strings.IndexFunc(text, isBinary); i >= 0 {
		return "", fmt.Errorf("not a text file (byte 0x%02X on line %d); save it as UTF-8 text",
			text[i], 1+strings.Count(text[:i], "\n"))
	}
	return text, nil
}

func isBinary(r rune) bool {
	return r < ' ' && !strings.ContainsRune("\t\n\v\f", r)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark or, without one, by
// where the zero bytes of mostly Latin text fall. It returns nil for the rest.
func wideEncoding(data []byte) encoding.Encoding {
	head := data[:min(len(data), 4096)]
	var zeros [4]int
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	mostlyZero := func(lane int) bool { return zeros[lane] > len(head)/8 }
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), mostlyZero(2) && mostlyZero(3):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\x00\x00\xfe\xff"), mostlyZero(0) && mostlyZero(1):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case marked("\xff\xfe"), mostlyZero(1) && mostlyZero(3):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case marked("\xfe\xff"), mostlyZero(0) && mostlyZero(2):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// toUTF8 takes each byte that is not UTF-8 for Windows-1252, so a file edited
// in both reads too.
func toUTF8(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
