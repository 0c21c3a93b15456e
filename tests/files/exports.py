"""One sweep in the layouts of makers and solvers: S21 is 26.02 dB at 9 GHz and 20 dB at 10 GHz."""
# ruff: noqa: E501

EXPORTS = {
    "anritsu.csv": "MS46522B,,,,\n1/1/2030\n!CHANNEL.1,,\n!PARAMETER: ,S11   ,S21   ,S21\n"
    "!GRAPH: ,LOGMAG ,LOGMAG ,SWR\n"
    "PNT,FREQ1.GHZ,LOGMAG1,FREQ2.MHZ,LOGMAG2,PHASE2.DEG,FREQ3.GHZ,SWR3\n"
    "1,9,-31,9000,-26.0206,-35,9,1.1,,\n2,9.5,-33,10000,-20,-45,10,1.2\n3,10,-33,,,,,\n",
    "siglent.csv": "Machine Module SVA1032X\n"
    + "".join(
        f"Trace Name,Trace {n}\nStart Frequency,9e9\nMeas Type,{name}\nFormat,{form}\n\n\n"
        f"Trace Data\nFrequency,Formatted Data\n9.0e+09,{first}\n1.0e+10,{last}\n"
        for n, name, form, first, last in [
            ("A", "S21", "Phase", -35, -45),
            ("B", "S11", "Log Mag", -31, -33),
            ("C", "S21", "Log Mag", -26.0206, -20),
            ("D", "S21", "Group Delay", 1e-9, 1e-9),
        ]
    ),
    "hfss.csv": '"Freq [GHz]","dB(St(In_T1,In_T1)) []","dB(St(Out_T1,In_T1)) []",'
    '"cang_deg(St(Out_T1,In_T1)) [deg]","VSWRt(In_T1) []"\n9,-31,-26.0206,-35,1.1\n10,-33,-20,-400,1\n',
    "hfss_parts.csv": '"w [mm]","Freq [GHz]","re(S(P2:1,P1:1))_1 []","mag(S(P1:1,P1:1)) []",'
    '"im(S(P2:1,P1:1))_1 []"\n2,9,0.03,0.1,0.04\n2,10,0.06,0.2,-0.08\n',
    "hfss_terminals.csv": '"Freq [MHz]","dB(St(line_T2,line_T1)) [] - w=\'2mm\'"\n'
    "9000,-26.0206\n10000,-20\n",
    "librevna.csv": "Frequency,S21_Magnitude,S21_Magnitude (linear),S21_Phase,S21_Unwrapped Phase,"
    "S21_VSWR,S21_Real,S21_Imaginary,S21_Resistance,S21_Group delay,\n"
    "9000000000,-26.0206,0.05,53.13,53.13,1.1,0.03,0.04,53,1e-9,\n"
    "10000000000,-20,0.1,-53.13,-413.13,1.2,0.06,-0.08,55,1e-9,\n",
    "a.cti": "\n# saved\nCITIFILE A.01.00 \nNAME DATA\n#NA REGISTER 1\nvar freq MAG 2\n"
    "DATA NF MAG\nDATA S[2,1] RI\nDATA Z[2,1] RI\nDATA S11 DBANGLE\nCONSTANT TIME 2030\n"
    "SEG_LIST_BEGIN\nSEG 9000000000 10000000000 2\nSEG_LIST_END\nBEGIN\n3\n4\nEND\n"
    "BEGIN \n0.03,0.04\n0.06, -0.08\nEND\nBEGIN\n5,0\n5,0\nEND\nBEGIN\n-31,0\n-33,0\nEND\n",
    "a.citi": "CITIFILE A.01.01\nVAR FREQ MAG 2\nDATA S21 MAGANGLE\n"
    "VAR_LIST_BEGIN\n9e9\n1e10\nVAR_LIST_END\nBEGIN\n0.05,10\n0.1,20\nEND\n",
    "a.mdf": "! saved\nBEGIN SP\n% freq(real) S[1,1](complex)\n% S[2,1](complex) nf(real)\n"
    "9e+09 0.1 0\n0.03 0.04 3\n\n1e+10 0.2 0\n0.06 -0.08 3 ! last\nEND\n",
    "a.mdif": "VAR bias = 1\nBEGIN ACDATA\n# AC ( GHz S DB R 50 )\n"
    "% F n11x n11y n12x n12y n21x n21y n22x n22y\n9 -31 0 -0.3 0 -26.0206 5 -30 0\n"
    "10 -33 0 -0.3 0 -20 5 -30 0\nEND\nBEGIN NDATA\n% F nfmin n11x n11y rn\n9 1 0.1 0 1\nEND\n",
    "qucs.dat": "<Qucs Dataset 0.0.19>\n<dep S21 frequency>\n  -3\n  -4\n</dep>\n"
    "<indep frequency 2>\n  +9.0e+009\n  +1.0e+010\n</indep>\n<dep S[2,1] frequency>\n"
    "  +3.0e-002+j4.0e-002\n  +1.0e-001\n</dep>\n",
}

# Two steps of a variable w; the second is the sweep above.
SWEPT = {
    "hfss.csv": '"w [mm]","Freq [GHz]","dB(S(2,1)) []"\n1,9,-30\n1,10,-30\n2,9,-26.0206\n2,10,-20\n',
    "a.cti": "CITIFILE A.01.00\nVAR w MAG 2\nVAR freq MAG 2\nDATA S[2,1] RI\n"
    "VAR_LIST_BEGIN\n1\n2\nVAR_LIST_END\nVAR_LIST_BEGIN\n9e9\n1e10\nVAR_LIST_END\n"
    "BEGIN\n0.01,0\n0.02,0\n0.03,0.04\n0.06,-0.08\nEND\n",
    "a.mdf": "".join(
        f"VAR w(real) = {w}\nBEGIN SP\n% freq(real) S[2,1](complex)\n9e9 {a} 0\n1e10 {b} 0\nEND\n"
        for w, a, b in [(1, 0.01, 0.02), (2, 0.05, 0.1)]
    ),
    "a.dat": "<Qucs Dataset 0.0.19>\n<indep frequency 2>\n9e9\n1e10\n</indep>\n"
    "<indep w 2>\n1\n2\n</indep>\n<dep S[2,1] frequency w>\n0.01\n0.02\n0.05\n0.1\n</dep>\n",
}
