package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func TestReadEveryEncodingAndLineEnd(t *testing.T) {
	const want = "c = \"2.16µF\" # – 20 °C\nr = 600\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			for _, tail := range []string{"", "\x1a"} {
				content, err := e.NewEncoder().String(strings.ReplaceAll(want, "\n", end) + tail)
				if err != nil {
					t.Fatal(err)
				}
				if got, err := Read(saved(t, content), 1000); got != want {
					t.Errorf("%v with %q and %q: got %q, %v", e, end, tail, got, err)
				}
			}
		}
	}
	if got, err := Read(saved(t, "600Ω 2\xb5F"), 1000); got != "600Ω 2µF" {
		t.Errorf("UTF-8 mixed with Windows-1252: got %q, %v", got, err)
	}
}

func TestReadRefusals(t *testing.T) {
	for content, part := range map[string]string{
		"PK\x03\x04":                 "workbook",
		"a = 1\nRIFF\x00 and more":   "not a text file (byte 0x00 on line 2)",
		"\xff\xfea\x00b":             "damaged UTF-16",
		strings.Repeat("\x00", 64):   "text",
		strings.Repeat("x", 1<<20+1): "f.csv: larger than the limit of 1 MB",
	} {
		_, err := Read(saved(t, content), 1<<20)
		wantError(t, err, part)
	}
	_, err := Read(t.TempDir(), 10)
	wantError(t, err, "directory")
	if got, err := Read(saved(t, "12345"), 5); got != "12345" {
		t.Errorf("a file at the limit: got %q, %v", got, err)
	}
}

func TestReadEndlessDevice(t *testing.T) {
	if _, err := os.Stat("/dev/zero"); err != nil {
		t.Skip("needs /dev/zero")
	}
	_, err := Read("/dev/zero", 1000)
	wantError(t, err, "limit of 1000 bytes")
}
