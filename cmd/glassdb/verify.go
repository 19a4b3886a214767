package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/answer"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

func verifyCommand() *cobra.Command {
	var digest string
	var expected answer.Expectation
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "verify --digest D [--table T] [--key K]... [FILE]",
		Short: "Check proofs offline, and print what they prove",
		Long: `Check the _proof values of a VERIFY statement, one a line, from FILE or standard input, and print
what they prove. A proof from another block than D's must have been made with VERIFY FROM DIGEST.
Given a proxy's evidence file instead, it runs the failed check again.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			trusted, err := digestFlag("digest", digest)
			if err != nil {
				return err
			}
			if trusted == nil {
				return usagef("--digest is required")
			}
			if cmd.Flags().Changed("table") && expected.Table == "" {
				return usagef("--table is empty")
			}
			in := cmd.InOrStdin()
			if len(files) == 1 && files[0] != "-" {
				f, err := os.Open(files[0])
				if err != nil {
					return err
				}
				defer f.Close()
				in = f
			}
			lines := bufio.NewReader(in)
			if head, _ := lines.Peek(len(client.EvidencePrefix)); string(head) == client.EvidencePrefix {
				return showEvidence(cmd.OutOrStdout(), lines, *trusted, asJSON)
			}
			answers, err := checkProofs(lines, *trusted, expected)
			if err != nil {
				return err
			}
			return printAnswers(cmd.OutOrStdout(), answers, asJSON)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&digest, "digest", "", "the `digest` that you trust")
	flags.StringVar(&expected.Table, "table", "", "accept only proofs about this `table`")
	flags.StringArrayVar(&expected.Keys, "key", nil, "accept only proofs about this key: one `value` for each key column, in order")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object for each proof")
	return cmd
}

// checkProofs returns answers only if every proof holds, so that nothing unproven is ever printed.
func checkProofs(in io.Reader, trusted verify.Digest, expected answer.Expectation) ([]*answer.Answer, error) {
	proofs, err := answer.ReadProofs(in)
	if err != nil {
		return nil, err
	}
	answers := make([]*answer.Answer, len(proofs))
	for i, pages := range proofs {
		if answers[i], err = answer.Check(trusted, pages, expected); err != nil && len(proofs) > 1 {
			return nil, fmt.Errorf("proof %d of %d: %w", i+1, len(proofs), err)
		} else if err != nil {
			return nil, err
		}
	}
	return answers, nil
}

func printAnswers(to io.Writer, answers []*answer.Answer, asJSON bool) error {
	out := bufio.NewWriter(to)
	for i, a := range answers {
		if asJSON {
			if err := json.NewEncoder(out).Encode(a); err != nil {
				return err
			}
			continue
		}
		if i > 0 {
			fmt.Fprintln(out)
		}
		printAnswer(out, a)
	}
	return out.Flush()
}

func printAnswer(out io.Writer, a *answer.Answer) {
	fmt.Fprintf(out, "Verified: %s\nDigest:   %s\n", printable(a.Question), a.Digest)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	rows := a.Rows
	if !a.Found {
		rows = a.Deleted // who deleted it, and when, is then the answer
	}
	for i, r := range rows {
		if i == 0 || r.Table != rows[i-1].Table || !slices.Equal(r.Columns, rows[i-1].Columns) {
			if fmt.Fprintln(table); r.Table != a.Table {
				fmt.Fprintf(table, "%s:\n", printable(r.Table))
			}
			var names []string
			for _, name := range r.Columns {
				names = append(names, cellText(&name))
			}
			fmt.Fprintln(table, strings.Join(append(names, "_op", "_block", "_time", "_role"), "\t"))
		}
		for _, value := range r.Values {
			fmt.Fprintf(table, "%s\t", cellText(value))
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", r.Op, r.Block, r.Time.Format(time.RFC3339Nano), cellText(&r.Role))
	}
	_ = table.Flush() // out keeps the error
	if a.Kind == "append-only" {
		return
	}
	if !a.Found && len(rows) > 0 {
		fmt.Fprintln(out, "\nNo such row exists: it was deleted.")
	} else if !a.Found {
		fmt.Fprintln(out, "\nNo such row exists: it is absent.")
	}
}

// cellText quotes a value that could pass for NULL, for none, or for two.
func cellText(value *string) string {
	switch {
	case value == nil:
		return "NULL"
	case *value == "" || *value == "NULL" || *value != strings.TrimSpace(*value) || strings.Contains(*value, "  ") ||
		strings.HasPrefix(*value, `"`) || *value != printable(*value):
		return fmt.Sprintf("%q", *value)
	default:
		return *value
	}
}
