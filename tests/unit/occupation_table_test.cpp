#include <gtest/gtest.h>

#include "config/text.hpp"
#include "input/occupation_file.hpp"

namespace diracsea {
namespace {

using config::BadText;

std::vector<OccupationTable> parse_table(std::string_view text, Species species) {
  return parse_occupations(text, species).tables;
}

TEST(OccupationTableText, SpreadsheetsGiveTheCleanTable) {
  const std::vector<OccupationTable> clean{{{0, 0.5, 1.125}, {1, 0.25, 0}}};
  std::string wide = "\xFF\xFE";
  for (const char c : std::string("p\tn\r\n0\t1\r\n0,5\t0,25\r\n1,125\t0\r\n")) wide += {c, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "0,1\n0.5,0.25\n1.125,0", wide, "\uFEFF0, 1\r0.5 , 0.25\r1.125,\t0\r",
           "sep=;\nBesetzung f\xFCr T = 1;;\n;;\np;n;\n0;1;\n0,5;0,25;\n;;\n1,125;0;\n",
           "\"p\",\"n\"\n\"0\",\"1\"\n\"0,5\",\"0,25\"\n\"1,125\",\"0\"\n",
           "# made by NumPy\n  0.0e+00   1.0e+00\n  5.0D-01\t2.5e\u221201 # half\n\n 1.125 0\n",
           "0 1\n0,5 0,25\n1,125 0\n", "0\t\t1\n0.5\t0.25\n1.125 0\n",
           "p,n,notes\n0,1\n0.5,0.25,half\n1.125,0,\n", "1.125,0\n0,1\n0.5,0.25\n0,1\n",
           ",p,n\n0,0,1\n1,0.5,0.25\n2,1.125,0\n", "\tp\tn\n0\t0\t1\n1\t0.5\t0.25\n2\t1.125\t0\n",
           ",,\n,0,1\n,0.5,0.25\n,1.125,0\n",
           "n(p),p (1/a),error\n1,0,0.1\n0.25,0.5,0.1\n0,1.125,0.1\n",
           "p;n\n0;100 %\n0.5;25%\np;n\n1.125;0%\n"}) {
    EXPECT_EQ(parse_table(text, Species::kFermions), clean) << text;
  }
}

TEST(OccupationTableText, AThirdColumnHoldsAntiparticles) {
  const std::vector<OccupationTable> both{{{2}, {0.5}}, {{2}, {0.25}}};
  EXPECT_EQ(parse_table("2 0.5 0.25", Species::kFermions), both);
  EXPECT_EQ(parse_table("p,antiparticles,particles\n2,0.25,0.5", Species::kFermions), both);
  EXPECT_THROW(parse_table("p,n,antiparticles\n2,0.5,", Species::kFermions), BadText);
  EXPECT_THROW(parse_table("p,n,antiparticles\n,0.5,0.25", Species::kFermions), BadText);
  EXPECT_THROW(parse_table("2 0.5 0.25", Species::kScalar), BadText);
}

TEST(OccupationTableText, AHeaderMeansTheSameHoweverItIsWritten) {
  const std::vector<OccupationTable> particles{{{0.75}, {0.5}}};
  for (const char* mark : {"", "# ", "#", "% ", "! ", "// ", "# T = 1\n## "}) {
    for (const char* header : {"n n_err p", "n,n_err,p", "n, error of n, p", "n\tsigma\tk",
                               "n(p) err p [1/m]", "columns: n std |p|", "n;n_err;p\n# ------"}) {
      for (const char* row : {"0.5 0.125 0.75", "0.5,0.125,0.75", "0.5\t0.125\t0.75"}) {
        const std::string text = std::string(mark) + header + "\n" + row;
        const OccupationFile file = parse_occupations(text, Species::kFermions);
        EXPECT_EQ(file.tables, particles) << text;
        EXPECT_FALSE(file.is_guessed) << text;
      }
    }
  }
  EXPECT_EQ(parse_table("p,n,err\nGeV,-,-\n0.75,0.5,0.1", Species::kFermions), particles);
  for (const char* text : {"# occupation table\n0.75 0.5", "# n q\n0.5 0.75", "# mean p\n0.5 0.75",
                           "# at k=0\n0.75 0.5", "p/m,n/mode\n0.75,0.5"}) {
    EXPECT_EQ(parse_table(text, Species::kFermions), particles) << text;
  }
  EXPECT_EQ(parse_occupations("# p n n_err\n0 1 0", Species::kFermions).columns,
            "takes p from column 1 (`p`), n from column 2 (`n`) for antiparticles too, nothing "
            "from column 3 (`n_err`)");
  EXPECT_TRUE(parse_occupations("# my table\n0 1 0", Species::kFermions).is_guessed);
  EXPECT_TRUE(parse_occupations("x,y\n0,1", Species::kFermions).is_guessed);
}

TEST(OccupationTableText, AnUnclearHeaderIsRefusedByName) {
  for (const auto& [text, name] : std::vector<std::pair<std::string, std::string>>{
           {"# p n dn\n0 1 0", "`dn`"},
           {"p,n_up,n_down\n0,1,0", "`n_down`"},
           {"a,b,c\n0,1,0", "`c`"},
           {"# p mean sd\n0 1 0", "`sd`"},
           {"# q n dn\n0 1 0", "`dn`"},
           {"# x y dy\n0 1 0", "`dy`"},
           {"# E mean\n0 1", "`E`"},
           {"# p n n-nbar\n0 1 0", "`n-nbar`"},
           {"p,n,n / nbar\n0,1,0", "`n / nbar`"},
           {"p,1-n\n0,1", "`1-n`"},
           {"k,n+1/2\n0,1", "`n+1/2`"},
           {"# p k n\n0 1 0", "`k`"},
           {"# E n\n0 1", "`E`"},
           {"k^2,n\n0,1", "`k^2`"},
           {"k,P(k)\n0,1", "`P(k)`"},
           {"p,antiparticles\n0,1", "`antiparticles`"},
           {"p,n_err\n0,1", "`n_err`"},
           {"# the last column is the error\n0 1 0", "errors"}}) {
    try {
      parse_table(text, Species::kFermions);
      ADD_FAILURE() << "accepted: " << text;
    } catch (const BadText& fault) {
      EXPECT_EQ(fault.line, 1) << text;
      EXPECT_NE(std::string(fault.what()).find(name), std::string::npos) << fault.what();
    }
  }
}

TEST(OccupationTableText, DoubtfulTablesAreRefusedWithTheLine) {
  for (const auto& [text, line] :
       std::vector<std::pair<std::string, int>>{{"", 0},
                                                {"p,n\n", 0},
                                                {"0\n1\n", 1},
                                                {"0,5,0,25\n", 1},
                                                {"0,1\n0,5,1\n", 2},
                                                {"0;1\n1;1,250\n", 2},
                                                {"0;0,5\n1;1.250\n", 2},
                                                {"0,1\n1,\n", 2},
                                                {",1,2\n1,1,2\n", 1},
                                                {"k,n\n,1\n1,0\n", 2},
                                                {"k,n\n1,0,5\n", 2},
                                                {"# k n err\n1 0\n", 2},
                                                {"0,1\n1,nan\n", 2},
                                                {"0,1\n1,-1\n", 2},
                                                {"0,1\n\n0,2\n", 3},
                                                {"O.1,1\n1,0\n", 1},
                                                {"p,n\nsome,1\n1,0\n", 2},
                                                {"NaN,1\n1,0\n", 1},
                                                {"# p,n\nsome,1\n1,0\n", 2},
                                                {"\uFF10,1\n1,0\n", 1},
                                                {"0,1\n#DIV/0!,1\n2,0\n", 2},
                                                {"0,1\ntotal,1\n", 2}}) {
    try {
      parse_table(text, Species::kScalar);
      ADD_FAILURE() << "accepted: " << text;
    } catch (const BadText& fault) {
      EXPECT_EQ(fault.line, line) << text << fault.what();
    }
  }
}

}  // namespace
}  // namespace diracsea
