"""Made-up lists in the layouts of the VLA's, the VLBI services', SIMBAD's and the journals'."""

import pytest

from tests.support.lists import notes, read, refusal

VLA = """\
IAU NAME EQUINOX  PC RA(hh,mm,ss)    DEC(ddd,mm,ss)   POS.REF ALT.NAME
===================================================================

0130-005   J2000  A 01h30m00.000000s -00d30'00.000000"  Aug01  JVAS
0127-007   B1950  A 01h27m26.400000s -00d45'28.000000"
-----------------------------------------------------
BAND        A B C D    FLUX(Jy)    UVMIN(kL)  UVMAX(kL)
=====================================================
 20cm    L  P P X X       9             12      visplot
  2cm    U  P P P P       1.50

1200+202  J2000  T 12h00m00.0000s    20d15'00.000"            3C999
1157+205   B1950  T 11h57m26.2000s    20d31'42.000"
-----------------------------------------------------
BAND        A B C D    FLUX(Jy)    UVMIN(kL)  UVMAX(kL)
=====================================================
3.7cm    X  S S s         .7                  300
  2cm    U  X X X X       0.00
1.3cm    K  S S S S          ?                 20
0.7cm    Q  W W W W       0.2
"""
RFC = """\
# 1) Aaa, K., Bbb, L., Ccc, B., Ddd, M.,
# IVS name J2000 name  Right ascension Declination   D_alp  D_Del   Corr    #Obs  S-band flux
C  0127-007 J0130-0030  01 30 00.000000 -00 30 00.00000  0.20  0.30  0.100  100 \
 -1.00  -1.00  1.700  1.400  1.600  1.300  1.500  1.200  -1.00  -1.00   X/S  made_up
N  1157+205 J1200+2015  12 00 00.000000 +20 15 00.00000  0.20  0.30 -0.100   20 \
 -1.00  -1.00  -1.00  -1.00  0.700 <0.013 <0.100 <0.100  -1.00  -1.00   X    made_up
"""
RFC_2024 = f"""\
RFC J0130-0030  0127-007  01 30 00.000000 -00 30 00.00000  0.2 0.3 0.1 100 9 2 \
{" -9.9" * 9} 1.500 1.4 1.2{" -9.9" * 3}
RFC J1200+2015  1157+205  12 00 00.000000 +20 15 00.00000  0.2 0.3 0.1 100 9 2 \
{" -9.9" * 6} 0.700 0.6 0.5{" -9.9" * 6}
"""
IVS = """\
* Alpha was added with coordinates from our own fit
*IAU-Name Common   hh mm ss.ssss    sdd  mm ss.sssss   epoch  0.0 source
 0127-007 $          1 30  0.000000     -00 30  0.00000 2000.0 0.0 mine
*0500+100 $          5  2 45.000000      10  4  0.00000 2000.0 0.0 mine
 1157+205 BETA      12  0  0.000000      20 15  0.00000 2000.0  0.0 ICRF3 def
"""
SIMBAD = """\
coord 01 30 00.0 -00 30 00.0 (ICRS, J2000, 2000.0), radius: 180 deg
---------------

Number of objects : 2

 #|typed ident|identifier|typ|  coord1 (ICRS,J2000/2000)   |coord2 (FK4,B1950/1950)|Mag V|#bib
--|-----------|----------|---|-----------------------------|-----------------------|-----|----
1 |Mrk  9999  |Alpha     |BLL|01 30 00.00000 -00 30 00.0000|01 27 26.4 -00 45 28   |  ~  |  3
2 |Beta       |Beta      |QSO|12 00 00.00000 +20 15 00.0000|11 57 26.2 +20 31 42   |16.2 | 12
3 |Lost       |Lost      |QSO|No Coord.                    |No Coord.              |  ~  |  1
================================================================================

"""
DELUXE = r"""
\begin{deluxetable*}{lccc}
\tablecaption{Sources \& fluxes\label{tab:one}}
\tablehead{\colhead{Source} & \colhead{R.A.} & \colhead{Decl.} & \colhead{$S_{15}$} \\
\colhead{} & \colhead{(J2000)} & \colhead{(J2000)} & \colhead{(Jy)} \\
\colhead{(1)} & \colhead{(2)} & \colhead{(3)} & \colhead{(4)}}
\startdata
Alpha\tablenotemark{a} & \phn1:30:00.0 & $-$00:30:00 & $1.5\pm0.1$ \\ % checked
\cutinhead{Northern sources}
% Gone & 02:00:00 & +10:00:00 & 1 \\
Beta$^{b}$ & 12:00:00.0 &
  +20:15:00 & $0.7^{+0.2}_{-0.1}$
\enddata
\tablecomments{None.}
\end{deluxetable*}
"""
TABULAR = r"""
\begin{tabular}{ll} Band & GHz \\ Ku & 15 \\ \end{tabular}
\begin{tabular}{l@{~}ccr}\hline\hline
 & \multicolumn{2}{c}{Position (J2000)} & \\ \cline{2-3}
Name & $\alpha$ & $\delta$ & Flux$^{\rm a}$ \\
 & & & [mJy] \\[2pt] \hline
\object{Alpha} & $01^{\rm h}30^{\rm m}00\fs0$ & --00\degr30\arcmin00\farcs0 & 1500 \\
\textbf{Beta} & $12^{h}00^{m}00^{s}$ & $+20^\circ15'00''$ & 700 \\ \hline
\multicolumn{4}{l}{$^a$ At 15 GHz.}
\end{tabular}
"""
PARTS = r"""
\begin{longtable}{lrrrrrrr}
Name & \multicolumn{3}{c}{RA} & \multicolumn{3}{c}{Dec} & S (Jy) \\
 & h & m & s & $^\circ$ & $'$ & $''$ & \\ \endhead
Alpha & 01 & 30 & 00.0 & $-$00 & 30 & 00 & 1.5 \\
Beta & 12 & 00 & 00.0 & 20 & 15 & 00 & 0.7 \\
\end{longtable}
"""
J_NAMES = [("J0130-0030", "0127-007"), ("J1200+2015", "1157+205")]
GREEK = [("Alpha",), ("Beta",)]


@pytest.mark.parametrize(
    ("text", "names", "has_fluxes"),
    [
        (VLA, [("0130-005", "0127-007"), ("1200+202", "1157+205", "3C999")], True),
        (RFC, J_NAMES, True),
        (RFC_2024, J_NAMES, True),
        (IVS, [("0127-007",), ("1157+205", "BETA")], False),
        (SIMBAD, [("Alpha", "Mrk 9999"), ("Beta",)], False),
        (SIMBAD.replace("|", "\t"), [("Alpha", "Mrk 9999"), ("Beta",)], False),
        (SIMBAD.replace("|", ";"), [("Alpha", "Mrk 9999"), ("Beta",)], False),
        (DELUXE, GREEK, True),
        (TABULAR, GREEK, True),
        (PARTS, GREEK, True),
    ],
    ids=range(10),
)
def test_each_is_read_as_published(tmp_path, text, names, has_fluxes):
    sources = read(tmp_path, text).sources
    assert [(s.name, *s.aliases) for s in sources] == names
    assert [(s.ra_deg, s.dec_deg) for s in sources] == [(22.5, -0.5), (180, 20.25)]
    assert [s.flux_jy for s in sources] == ([1.5, 0.7] if has_fluxes else [None, None])


def test_the_vla_list_uses_some_names_twice(tmp_path):
    catalog = read(tmp_path, VLA.replace("1200+202", "0130-005"))
    assert [s.name for s in catalog.sources] == ["0130-005", "0130-005.2"]
    assert "has .2 added: 0130-005" in notes(catalog)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (VLA.replace("J2000  T", "J200  T"), 12),
        (RFC.replace("+20 15 00.00000", "+20 15"), 4),
        (IVS.replace("BETA", ""), 5),
        (DELUXE.replace("12:00:00.0", "12:0O"), 11),
    ],
    ids=range(4),
)
def test_a_damaged_row_is_refused_by_its_line(tmp_path, text, line):
    assert f"line {line}: " in refusal(tmp_path, text)


def test_a_row_that_is_commented_out_is_mentioned(tmp_path):
    assert "line 4: commented out" in notes(read(tmp_path, IVS))


def test_a_flux_that_is_only_a_limit_is_unknown(tmp_path):
    catalog = read(tmp_path, PARTS.replace("1.5", "$<$0.2").replace("0.7", r"\nodata"))
    assert [s.flux_jy for s in catalog.sources] == [None, None]
    assert "line 5: an upper limit" in notes(catalog)
