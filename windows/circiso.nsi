; A per-user installer. installer.py defines the names in capitals.
; It removes only what installed.txt lists, so a lab's files are safe even in the program's folder.

Target amd64-unicode
SetCompressor ${COMPRESSOR}
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
Name "circiso ${VERSION}"
OutFile "${SETUP}"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\circiso"
!define PYTHON "$INSTDIR\runtime\python.exe"
!define LIST "$INSTDIR\runtime\installed.txt"
!define MENU "$SMPROGRAMS\circiso"

InstallDir "$LOCALAPPDATA\Programs\circiso"
InstallDirRegKey HKCU "${KEY}" InstallLocation

!include LogicLib.nsh
!include MUI2.nsh

!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION OpenPage
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Kept)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Russian

LangString Running ${LANG_ENGLISH} "circiso is running. Finish the measurement, close its window and try again."
LangString Running ${LANG_RUSSIAN} "circiso запущен. Закончите измерение, закройте его окно и повторите."
LangString TooLong ${LANG_ENGLISH} "Choose a folder whose path has at most ${LONGEST_FOLDER} characters."
LangString TooLong ${LANG_RUSSIAN} "Выберите папку, путь к которой не длиннее ${LONGEST_FOLDER} символов."
LangString Taken ${LANG_ENGLISH} "$INSTDIR\runtime is not circiso's. Choose another folder."
LangString Taken ${LANG_RUSSIAN} "Папка $INSTDIR\runtime не принадлежит circiso. Выберите другую папку."
LangString Unwritable ${LANG_ENGLISH} "$INSTDIR cannot be written to. Choose another folder."
LangString Unwritable ${LANG_RUSSIAN} "Нет доступа для записи в $INSTDIR. Выберите другую папку."
LangString Kept ${LANG_ENGLISH} "The program will be removed. Your files and measurements stay."
LangString Kept ${LANG_RUSSIAN} "Программа будет удалена. Ваши файлы и результаты измерений останутся."

!macro Refuse text
  MessageBox MB_OK|MB_ICONSTOP "${text}" /SD IDOK
  SetErrorLevel 2
  Abort "${text}"
!macroend

; Windows lets nobody write to a program that is running.
!macro RequireClosed
  ${If} ${FileExists} "${PYTHON}"
    ClearErrors
    FileOpen $0 "${PYTHON}" a
    ${If} ${Errors}
      !insertmacro Refuse "$(Running)"
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro RemoveListed
  SetDetailsPrint textonly
  ClearErrors
  FileOpen $0 "${LIST}" r
  ${IfNot} ${Errors}
    ${Do}
      ClearErrors
      FileReadUTF16LE $0 $1
      ${IfThen} ${Errors} ${|} ${ExitDo} ${|}
      StrCpy $1 $1 -2
      StrCpy $2 $1 "" -1
      ${If} $2 == "\"
        Delete "$INSTDIR\$1__pycache__\*.pyc"
        RMDir "$INSTDIR\$1__pycache__"
        RMDir "$INSTDIR\$1"
      ${ElseIf} $1 != ""
        Delete "$INSTDIR\$1"
      ${EndIf}
    ${Loop}
    FileClose $0
  ${EndIf}
!macroend

Function OpenPage
  ExecShell "" "${MENU}\circiso.lnk"
FunctionEnd

Section
  StrLen $0 $INSTDIR
  ${If} $0 > ${LONGEST_FOLDER}
    !insertmacro Refuse "$(TooLong)"
  ${EndIf}
  ${If} ${FileExists} "$INSTDIR\runtime\*.*"
  ${AndIfNot} ${FileExists} "${LIST}"
    !insertmacro Refuse "$(Taken)"
  ${EndIf}
  !insertmacro RequireClosed
  ; An older release's modules must not mix with these.
  !insertmacro RemoveListed

  ClearErrors
  SetOutPath "$INSTDIR\runtime"
  ${If} ${Errors}
    !insertmacro Refuse "$(Unwritable)"
  ${EndIf}
  ; First, so that an installation that is cut short can be repeated.
  File "${WORK}/installed.txt"
  SetOutPath $INSTDIR
  File /r "${WORK}/program/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; The shortcuts start in this folder, so that nothing is saved among the program's files.
  SetOutPath $PROFILE
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\circiso.lnk" "${PYTHON}" "-s -m circiso serve"
  CreateShortcut "$DESKTOP\circiso.lnk" "${PYTHON}" "-s -m circiso serve"
  CreateShortcut "${MENU}\circiso (cmd).lnk" "$SYSDIR\cmd.exe" '/k call "$INSTDIR\console.cmd"'

  WriteRegStr HKCU "${KEY}" DisplayName circiso
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RequireClosed
  !insertmacro RemoveListed
  Delete "${LIST}"
  RMDir "$INSTDIR\runtime"
  ; If others' files keep the folder, an empty list lets the next installation use it.
  ${If} ${FileExists} "$INSTDIR\runtime\*.*"
    FileOpen $0 "${LIST}" w
    FileClose $0
  ${EndIf}
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR

  ; The shortcuts may by now be those of a copy in another folder.
  ReadRegStr $0 HKCU "${KEY}" InstallLocation
  ${If} $0 == $INSTDIR
    Delete "${MENU}\circiso.lnk"
    Delete "${MENU}\circiso (cmd).lnk"
    RMDir "${MENU}"
    Delete "$DESKTOP\circiso.lnk"
    DeleteRegKey HKCU "${KEY}"
  ${EndIf}
SectionEnd
