package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/obstacle/obstacle/internal/gallery"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
)

// refuseMisuse makes each mistake on the command line a short error with a
// suggestion. Left alone, cobra answers some of them with help and status 0.
func refuseMisuse(root *cobra.Command) {
	root.SetFlagErrorFunc(flagError)
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	expectSubcommand(root)
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			expectSubcommand(cmd)
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				found, rest, _ := root.Find(args)
				return unknownCommand(found, rest)
			}
		}
	}
}

func expectSubcommand(cmd *cobra.Command) {
	cmd.Args = unknownCommand
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
}

func unknownCommand(parent *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	word := text.Clip(args[0])
	if info, err := os.Stat(args[0]); err == nil && !info.IsDir() {
		return fmt.Errorf("unknown command %q; to solve that file, use 'obstacle run %s'", word, word)
	}
	if word == "solve" && !parent.HasParent() {
		return errors.New(`unknown command "solve"; did you mean "run"?`)
	}
	var names []string
	for _, cmd := range parent.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	return fmt.Errorf("unknown command %q; %s", word, problemfile.Hint(word, names))
}

func flagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			if name, _, _ := strings.Cut(letters, "="); cmd.Flags().Lookup(name) != nil {
				return fmt.Errorf("unknown flag -%s; did you mean --%[1]s?", name)
			}
		} else if hint := flagHint(cmd, unknown.GetSpecifiedName()); hint != "" {
			return fmt.Errorf("unknown flag --%s; %s", unknown.GetSpecifiedName(), hint)
		}
	}
	return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
}

// flagHint suggests a flag in place of an unknown one, or the key of the problem file that has no flag.
func flagHint(cmd *cobra.Command, name string) string {
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	near := problemfile.Nearest(name, names)
	hasFlag := strings.HasPrefix(near, strings.ReplaceAll(name, "_", "-"))
	if table := problemfile.TableOf(name); table != "" && !hasFlag && cmd.Name() == "run" {
		return fmt.Sprintf("%s belongs in %s of a problem file, which 'obstacle init' starts", name, table)
	}
	if near == "" {
		return ""
	}
	return "did you mean --" + near + "?"
}

// hintAtFile adds to the error of a missing file what may have been meant: the
// name with its extension, or an example that has not been written yet.
func hintAtFile(err error, path string) error {
	if _, missing := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) || missing == nil {
		return err
	}
	if _, absent := os.Stat(path + ".toml"); absent == nil {
		return fmt.Errorf("%w; did you mean %s.toml?", err, path)
	}
	folder, base := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(folder))
	for _, entry := range entries {
		if !entry.IsDir() && strings.HasPrefix(entry.Name(), base+".") {
			return fmt.Errorf("%w; did you mean %s?", err, folder+entry.Name())
		}
	}
	name := strings.TrimSuffix(path, ".toml")
	if slices.ContainsFunc(gallery.List(), func(e gallery.Example) bool { return e.Name == name }) {
		return fmt.Errorf("%w; 'obstacle init %s' writes that example", err, name)
	}
	return err
}
