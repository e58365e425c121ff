package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/internal/gallery"
)

func newInitCommand() *cobra.Command {
	list := "Write a commented starter file, problem.toml, or one of these examples, into the current folder:\n"
	var names []string
	for _, example := range gallery.List() {
		list += fmt.Sprintf("\n  %-9s %s", example.Name, example.Title)
		names = append(names, example.Name)
	}
	return &cobra.Command{
		Use:       "init [NAME]",
		Short:     "Write a starter problem file, or an example from the gallery",
		Long:      list,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(cmd *cobra.Command, args []string) error {
			files, err := gallery.Write(".", cmp.Or(strings.Join(args, ""), gallery.Starter))
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Solve it with:\n  obstacle run %s\n", strings.Join(files, " and "), files[0])
			return err
		},
	}
}
