import type { StandardKind } from '../reference-kinds';
import { NOTES } from './notes';

/** Terms and codes of RDA and MARC 21, under the names that FOLIO's rules ask for. */
export const VOCABULARIES: Record<StandardKind, string> = {
  identifierTypes: `ASIN · BNB · Canceled LCCN · Cancelled GPO item number · Cancelled system control number ·
    CODEN · Control number · DOI · GPO item number · Handle · Invalid ISBN · Invalid ISMN · Invalid ISSN ·
    Invalid UPC · ISBN · ISMN · ISSN · LCCN · Linking ISSN · Local identifier · OCLC · Other standard identifier ·
    Publisher or distributor number · Report number · Standard technical report number · System control number · UPC ·
    URN`,
  instanceTypes: `crd=cartographic dataset · cri=cartographic image · crm=cartographic moving image ·
    crt=cartographic tactile image · crn=cartographic tactile three-dimensional form ·
    crf=cartographic three-dimensional form · cod=computer dataset · cop=computer program · ntv=notated movement ·
    ntm=notated music · prm=performed music · snd=sounds · spw=spoken word · sti=still image · tci=tactile image ·
    tcm=tactile notated music · tcn=tactile notated movement · tct=tactile text · tcf=tactile three-dimensional form ·
    txt=text · tdf=three-dimensional form · tdm=three-dimensional moving image · tdi=two-dimensional moving image ·
    xxx=other · zzz=unspecified`,
  instanceFormats: `sg=audio -- audio cartridge · se=audio -- audio cylinder · sd=audio -- audio disc ·
    si=audio -- sound track reel · sq=audio -- audio roll · sw=audio -- audio wire reel · ss=audio -- audiocassette ·
    st=audio -- audiotape reel · sb=audio -- audio belt · sz=audio -- other · ck=computer -- computer card ·
    cb=computer -- computer chip cartridge · cd=computer -- computer disc · ce=computer -- computer disc cartridge ·
    ca=computer -- computer tape cartridge · cf=computer -- computer tape cassette ·
    ch=computer -- computer tape reel · cr=computer -- online resource · cz=computer -- other ·
    ha=microform -- aperture card · he=microform -- microfiche · hf=microform -- microfiche cassette ·
    hb=microform -- microfilm cartridge · hc=microform -- microfilm cassette · hd=microform -- microfilm reel ·
    hj=microform -- microfilm roll · hh=microform -- microfilm slip · hg=microform -- microopaque ·
    hz=microform -- other · pp=microscopic -- microscope slide · pz=microscopic -- other ·
    mc=projected image -- film cartridge · mf=projected image -- film cassette · mr=projected image -- film reel ·
    mo=projected image -- film roll · gd=projected image -- filmslip · gf=projected image -- filmstrip ·
    gc=projected image -- filmstrip cartridge · gt=projected image -- overhead transparency ·
    gs=projected image -- slide · mz=projected image -- other · eh=stereographic -- stereograph card ·
    es=stereographic -- stereograph disc · ez=stereographic -- other · no=unmediated -- card ·
    nn=unmediated -- flipchart · na=unmediated -- roll · nb=unmediated -- sheet · nc=unmediated -- volume ·
    nr=unmediated -- object · nz=unmediated -- other · vc=video -- video cartridge · vf=video -- videocassette ·
    vd=video -- videodisc · vr=video -- videotape reel · vz=video -- other · zu=unspecified -- unspecified`,
  instanceDateTypes: `b=No dates given; B.C. date involved · c=Continuing resource currently published ·
    d=Continuing resource ceased publication · e=Detailed date · i=Inclusive dates of collection ·
    k=Range of years of bulk of collection · m=Multiple dates · n=Dates unknown ·
    p=Date of distribution/release/issue and production/recording session when different · q=Questionable date ·
    r=Reprint/reissue date and original date · s=Single known date/probable date ·
    t=Publication date and copyright date · u=Continuing resource status unknown · |=No attempt to code`,
  issuanceModes: 'single unit · multipart monograph · serial · integrating resource · unspecified',
  classificationTypes: 'LC · LC (local) · NLM · NAL · UDC · Dewey · Additional Dewey · GDC · SuDoc',
  contributorTypes: `abr=Abridger · act=Actor · adp=Adapter · rcp=Addressee · anm=Animator · ann=Annotator ·
    arc=Architect · arr=Arranger · art=Artist · aut=Author · aft=Author of afterword, colophon, etc. ·
    aui=Author of introduction, etc. · bnd=Binder · bkd=Book designer · bsl=Bookseller · cll=Calligrapher ·
    ctg=Cartographer · chr=Choreographer · cng=Cinematographer · col=Collector · cmm=Commentator · com=Compiler ·
    cmp=Composer · cnd=Conductor · ctb=Contributor · cph=Copyright holder · crp=Correspondent · cst=Costume designer ·
    cre=Creator · cur=Curator · dnc=Dancer · dte=Dedicatee · dgg=Degree granting institution · dgs=Degree supervisor ·
    dsr=Designer · drt=Director · dis=Dissertant · dst=Distributor · dnr=Donor · edt=Editor ·
    edc=Editor of compilation · enj=Enacting jurisdiction · egr=Engraver · etr=Etcher · fmd=Film director ·
    flm=Film editor · fmp=Film producer · fmk=Filmmaker · fmo=Former owner · fnd=Funder · hnr=Honoree · hst=Host ·
    his=Host institution · ill=Illustrator · itr=Instrumentalist · ive=Interviewee · ivr=Interviewer · inv=Inventor ·
    isb=Issuing body · lbt=Librettist · ltg=Lithographer · lyr=Lyricist · mfr=Manufacturer · mod=Moderator ·
    mus=Musician · nrt=Narrator · orm=Organizer · org=Originator · oth=Other · own=Owner · prf=Performer ·
    pht=Photographer · pre=Presenter · prt=Printer · prm=Printmaker · pro=Producer · prn=Production company ·
    prg=Programmer · pbl=Publisher · rpt=Reporter · res=Researcher · rev=Reviewer · aus=Screenwriter · scr=Scribe ·
    scl=Sculptor · sng=Singer · spk=Speaker · spn=Sponsor · stl=Storyteller · srv=Surveyor · ths=Thesis advisor ·
    trc=Transcriber · trl=Translator · vac=Voice actor · wam=Writer of accompanying material ·
    wac=Writer of added commentary · wat=Writer of added text · win=Writer of introduction · wpr=Writer of preface ·
    wst=Writer of supplementary textual content`,
  contributorNameTypes: 'Personal name · Corporate name · Meeting name',
  alternativeTitleTypes: `Uniform title · Variant title · Former title · Abbreviated title · Key title ·
    Translated title · Portion of title · Parallel title · Distinctive title · Other title · Cover title ·
    Added title page title · Caption title · Running title · Spine title`,
  subjectSources: `lcsh=Library of Congress Subject Headings ·
    cyac=Library of Congress Children's and Young Adults' Subject Headings · mesh=Medical Subject Headings ·
    National Agricultural Library subject authority file · Source not specified · cash=Canadian Subject Headings ·
    rvm=Répertoire de vedettes-matière · fast=Faceted Application of Subject Terminology ·
    lcgft=Library of Congress Genre/Form Terms · aat=Art and Architecture Thesaurus · gnd=Gemeinsame Normdatei`,
  subjectTypes: `Personal name · Corporate name · Meeting name · Uniform title · Named event · Chronological term ·
    Topical term · Geographic name · Uncontrolled · Faceted topical terms · Genre/form · Occupation · Function ·
    Curriculum objective · Hierarchical place name · Type of entity unspecified`,
  electronicAccessRelationships: `Resource · Version of resource · Related resource · Component part(s) of resource ·
    Version of component part(s) of resource · No display constant generated · No information provided`,
  holdingsSources: 'FOLIO · MARC',
  holdingsTypes: 'Electronic · Monograph · Multi-part monograph · Physical · Serial',
  callNumberTypes: `Library of Congress classification · Dewey Decimal classification ·
    National Library of Medicine classification · Superintendent of Documents classification ·
    Shelving control number · Title · Shelved separately · Source specified in subfield $2 · Other scheme ·
    LC Modified · UDC`,
  instanceNoteTypes: NOTES.map(([, name]) => name).join(' · '),
};
