//! What holds for damaged files of every format. The fuzz targets check the same for longer.

use fracscene::Diagnostic;
use fracscene::internal::readers::{Imported, import_bytes, read_bytes};

use crate::common::{Random, scene};

const PALETTES: &[(&str, &str)] = &[
    ("a.map", "0 0 0 black\n255 128 0\n\n10 20 256\n"),
    ("a.gpl", "GIMP Palette\nName: A\n#\n1 2 3 one\n4 5 6\n"),
    (
        "a.ggr",
        "GIMP Gradient\nName: A\n2\n0 0.1 0.5 1 0 0 1 0 1 0.5 0.5 1 2\n\
         0.5 0.7 1 0 0 0 1 1 1 1 1 3 0 1 0\n",
    ),
    ("a.gpl", "GIMP Palette\nChannels: RGBA\n#\n1 2 3 4 one\n5 6 7 255 two\n"),
    ("a.kfp", "IterDiv: 1\nColors: 1,2,3,4,5,6,\nSmooth: 1\n"),
    ("a.hex", "; a note on the colours below\n0a141e\n#ff8000, #abc\n"),
    ("a.pal", "JASC-PAL\n0100\n2\n1 2 3 ; the first colour\n4 5 6 7 ; the second colour\n"),
    ("a.ugr", super::palettes::UGR),
];

const IMPORTS: &[(&str, &str)] = &[
    (
        "a.kfr",
        "Re: -0.75\nIm: 0.1\nZoom: 1E6\nIterations: 500\nIterDiv: 2\nColors: 1,2,3,4,5,6,\n\
         RotateAngle: 30\nUseHybridFormula: 1\nHybridFormula: 0/1|1,1,0,0,2,1,0;0,0,0,0,0,0,0;0\n",
    ),
    (
        "a.f3.toml",
        "location.real = \"0.25\"\nlocation.zoom = \"1e3\"\ntransform.rotate = 10\n\
         image.width = 640\n[[formula]]\nopcodes = \"store sqr mul add\"\n",
    ),
    ("a.kfr", "Re: 0.25\nIm: -0.5\nZoom: 1E6\nFractalType: 4\nPower: 3\nColorMethod: 7\n"),
    ("a.toml", "real = \"0\"\nimag = \"1\"\nzoom = \"2E1\"\nrotate = 5\npalette = [1, 2, 3]\n"),
    ("a.par", "a { type=julia params=0.3/0.5\ncorners=-1/1/-1/1/-0.9/-1 colors=000<30>z\\\n0z }\n"),
    ("a.par", "a { center-mag=-0.5/0/2/1.5/30/0 inside=3 maxiter=99 colors=zzz#102030 }\n"),
    (
        "a.par",
        "a { type=formula formulaname=f function=log maxiter=20 invert=2 logmap=-3 inside=bof61\n\
         decomp=8 }\nfrm:f { z=pixel: z=fn1(z)/p1+whitesq, |z|<4 }\n",
    ),
    ("a.par", "a { type=magnet1j maxiter=20 potential=255/9/50 ranges=1/-2/9 distest=4 }\n"),
    ("a.frm", "f(xaxis) { ; a note\nz=c=pixel:\nif (z>0)\nz=sqr(z)^c-(1,2)\nendif\nlastsqr<4 }\n"),
    ("a.ifs", "a { ; two\n.5 0 0 .5 0 0 .5\n.5 -.1 .1 .5 1 0 .5\n}\n"),
    ("a.l", "a {\nAngle 6\nAxiom C1X\nX=F[+@IQ2X]!-X|G\nF=FF\n}\n"),
    ("a.l", "a {\nAxiom D\nD=D\\60D/120M\\60D\n}\n"),
];

const TOKENS: &[&str] = &[
    "0",
    "1",
    "9",
    "-",
    ".",
    "e400",
    "e-400",
    "99999999999999999999",
    " ",
    "\n",
    "{",
    "}",
    "[",
    "]",
    "=",
    ":",
    ";",
    ",",
    "/",
    "\\",
    "\"",
    "<",
    ">",
    "@",
    "#",
    "é",
    "\u{1b}",
    "\u{202e}",
    "nan",
];

fn assert_printable(diagnostic: &Diagnostic) {
    assert!(diagnostic.file().is_some(), "{diagnostic}");
    assert!(!diagnostic.to_string().contains(char::is_control), "{diagnostic:?}");
}

#[test]
fn a_damaged_palette_loads_or_is_refused() {
    let mut random = Random(6);
    for (name, clean) in PALETTES {
        let mut loaded = 0;
        for _ in 0..300 {
            match read_bytes(name, random.mutate(clean, TOKENS).as_bytes(), None) {
                Ok(found) => {
                    scene(&format!("fractal.type = 'julia'\npalette.colors = {:?}", found.colors));
                    loaded += 1;
                }
                Err(error) => assert_printable(&error),
            }
        }
        assert!((10..290).contains(&loaded), "{name}: {loaded} loaded");
    }
}

#[test]
fn a_damaged_file_gives_a_scene_that_loads_or_is_refused() {
    let mut random = Random(7);
    for (name, clean) in IMPORTS {
        let mut loaded = 0;
        for _ in 0..200 {
            match import_bytes(name, random.mutate(clean, TOKENS).as_bytes(), None) {
                Ok(Imported::Scene { toml, warnings }) => {
                    scene(&toml);
                    assert!(!toml.contains(|c: char| c.is_control() && c != '\n'), "{toml:?}");
                    warnings.iter().for_each(assert_printable);
                    loaded += 1;
                }
                Ok(Imported::Entries(names)) => assert!(names.len() > 1),
                Err(error) => assert_printable(&error),
            }
        }
        assert!((5..195).contains(&loaded), "{name}: {loaded} loaded");
    }
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let saved = |clean: &str| {
        let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let dos = clean.replace("\r\n", "\n").replace('\n', " \r\n") + "\u{1a}";
        [utf16, dos.into_bytes(), format!("\u{feff}\n{}", clean.trim_end()).into_bytes()]
    };
    for (name, clean) in PALETTES {
        let expected = read_bytes(name, clean.as_bytes(), None).unwrap();
        for bytes in saved(clean) {
            assert_eq!(read_bytes(name, &bytes, None).unwrap(), expected, "{name}");
        }
    }
    for (name, clean) in IMPORTS {
        let expected = super::convert(name, clean).toml;
        for bytes in saved(clean) {
            let imported = import_bytes(name, &bytes, None).unwrap();
            assert!(matches!(imported, Imported::Scene { toml, .. } if toml == expected), "{name}");
        }
    }
}

#[test]
fn every_kind_of_file_that_can_be_imported_is_sent_there_by_the_loader() {
    let error = import_bytes("a.unknown", b"text", None).unwrap_err();
    let (_, endings) = error.hint().unwrap().split_once(": ").unwrap();
    let folder = crate::common::Folder::new();
    for ending in endings.split(", ").filter(|ending| *ending != ".toml") {
        let name = format!("a{ending}");
        folder.write(&name, "another program's text");
        let error = fracscene::Scene::load(folder.path(&name)).unwrap_err();
        assert!(error.hint().is_some_and(|hint| hint.contains("fracscene import")), "{name}");
    }
}
