package scenarios

import (
	"embed"
	"strings"
)

//go:embed builtin
var builtinFiles embed.FS

// Builtins returns the names of the built-in scenarios, in alphabetical order.
func Builtins() []string { return builtinNames(".toml") }

func builtinNames(extension string) (names []string) {
	files, _ := builtinFiles.ReadDir("builtin") // embedded, so it is there
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), extension); ok {
			names = append(names, name)
		}
	}
	return names
}

func builtinText(name string) (string, bool) { return builtinFile(name + ".toml") }

func builtinFile(name string) (string, bool) {
	text, err := builtinFiles.ReadFile("builtin/" + strings.ToLower(name))
	return string(text), err == nil
}
