package bulk

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

var (
	missingValues = []string{"", "null", "na", "n/a", "#n/a", "none", "nan", "nat", "-", `\n`}
	formulaError  = regexp.MustCompile(`^#[A-Z/0]+[!?]$`)
	localNumber   = regexp.MustCompile(`^[-+(]?\p{Sc}?\s*\d[\d.,' \x{a0}\x{202f}]*\s*[\p{Sc}%)-]?$`)
	foreignDigits = regexp.MustCompile(`[\x{2212}\x{2013}]|[^\P{Nd}0-9]`)
	numericDate   = regexp.MustCompile(`^\d{1,2}[-./]\d{1,2}[-./]\d{2,4}\b`)
	serialDate    = regexp.MustCompile(`^\d{5}(\.\d+)?$`)
)

// spellingAdvice recognises text that a type refused as something that a spreadsheet or a person writes. It may have none.
func spellingAdvice(t types.OID, code sqlerr.Code, text string, env *types.Env) string {
	text = strings.TrimSpace(text)
	isNumber := types.CategoryOf(t) == types.CategoryNumeric && code == sqlerr.InvalidTextRepresentation
	switch isDate := types.CategoryOf(t) == types.CategoryDateTime; {
	case types.CategoryOf(t) == types.CategoryString:
	case slices.Contains(missingValues, strings.ToLower(text)):
		return fmt.Sprintf("If %s stands for a missing value, say so with the NULL option, and if it is quoted, FORCE_NULL.", types.QuoteLiteral(text))
	case formulaError.MatchString(text):
		return "The cell holds a spreadsheet formula's error. Correct it or clear it."
	case isNumber && foreignDigits.MatchString(text):
		return "Write numbers with ASCII digits and signs."
	case isNumber && localNumber.MatchString(text):
		return "Write numbers with no thousands separators, units or brackets, the sign first, and a decimal point only where the type has fractions."
	case isDate && serialDate.MatchString(text):
		return "The cell looks like a spreadsheet's count of days. Format it as a date before saving."
	case isDate && numericDate.MatchString(text) && env.DateOrder == "DMY":
		return "If the month comes before the day, first SET datestyle = 'ISO, MDY'."
	case isDate && numericDate.MatchString(text):
		return "If the day comes before the month, first SET datestyle = 'ISO, DMY'."
	}
	return ""
}
