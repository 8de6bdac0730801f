<?xml version="1.0" encoding="utf-8"?>
<!-- The attributes of Android that the manifest and the resources use, with their ids. It stands in for the SDK. -->
<resources>
  <attr name="label" format="reference|string" />
  <attr name="name" format="string" />
  <attr name="permission" format="string" />
  <attr name="exported" format="boolean" />
  <attr name="excludeFromRecents" format="boolean" />
  <attr name="launchMode">
    <enum name="singleInstance" value="3" />
  </attr>
  <attr name="value" format="string|integer|boolean" />
  <attr name="resource" format="reference" />
  <attr name="title" format="reference|string" />
  <attr name="key" format="string" />
  <attr name="defaultValue" format="string|integer|boolean" />
  <attr name="minSdkVersion" format="integer|string" />
  <attr name="versionCode" format="integer" />
  <attr name="versionName" format="string" />
  <attr name="targetSdkVersion" format="integer|string" />
  <attr name="allowBackup" format="boolean" />
  <attr name="usesCleartextTraffic" format="boolean" />
  <attr name="directBootAware" format="boolean" />
  <attr name="networkSecurityConfig" format="reference" />
  <attr name="restrictionType">
    <enum name="bool" value="1" />
    <enum name="integer" value="5" />
    <enum name="string" value="6" />
  </attr>
  <attr name="foregroundServiceType">
    <flag name="specialUse" value="0x40000000" />
  </attr>

  <public type="attr" name="label" id="0x01010001" />
  <public type="attr" name="name" id="0x01010003" />
  <public type="attr" name="permission" id="0x01010006" />
  <public type="attr" name="exported" id="0x01010010" />
  <public type="attr" name="excludeFromRecents" id="0x01010017" />
  <public type="attr" name="launchMode" id="0x0101001d" />
  <public type="attr" name="value" id="0x01010024" />
  <public type="attr" name="resource" id="0x01010025" />
  <public type="attr" name="title" id="0x010101e1" />
  <public type="attr" name="key" id="0x010101e8" />
  <public type="attr" name="defaultValue" id="0x010101ed" />
  <public type="attr" name="minSdkVersion" id="0x0101020c" />
  <public type="attr" name="versionCode" id="0x0101021b" />
  <public type="attr" name="versionName" id="0x0101021c" />
  <public type="attr" name="targetSdkVersion" id="0x01010270" />
  <public type="attr" name="allowBackup" id="0x01010280" />
  <public type="attr" name="restrictionType" id="0x01010493" />
  <public type="attr" name="usesCleartextTraffic" id="0x010104ec" />
  <public type="attr" name="directBootAware" id="0x01010505" />
  <public type="attr" name="networkSecurityConfig" id="0x01010527" />
  <public type="attr" name="foregroundServiceType" id="0x01010599" />
</resources>
