package scenarios

import (
	"embed"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid"
)

//go:embed builtin
var builtinFiles embed.FS

// Builtins returns the names of the built-in scenarios, in alphabetical order.
func Builtins() []string { return builtinNames(".", ".toml") }

func builtinNames(folder, extension string) (names []string) {
	files, _ := builtinFiles.ReadDir(path.Join("builtin", folder)) // embedded, so it is there
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), extension); ok {
			names = append(names, name)
		}
	}
	return names
}

func builtinFile(folder, name string) (string, bool) {
	text, err := builtinFiles.ReadFile(path.Join("builtin", folder, strings.ToLower(name)))
	return string(text), err == nil && !strings.Contains(name, "/")
}

// nationalText is the default port on a named impedance, with a telephone to match.
func nationalText(name string) (string, bool) {
	named, err := hybrid.LookUpImpedance(name)
	law := "A"
	if slices.Contains([]string{"fcc", "canada", "guam", "japan", "taiwan"}, named.Name) {
		law = "mu"
	}
	return fmt.Sprintf(`description = "The default port on the impedance %[1]s, with %[2]s-law"
port.law = %[2]q
port.nominal_impedance = %[1]q
loop.termination = %[1]q
`, named.Name, law), err == nil
}
